import { addParameter } from '../bundler/ids.ts'
import type { Edit } from '../utils/edits.ts'
import { isExternalUrl } from '../utils/urls.ts'
import { lexImports } from './lexer.ts'

const typeAttribute = (types: string): string => `\\{\\s*["']?type["']?\\s*:\\s*["'](${types})["']\\s*,?\\s*\\}`

/** A code filter for modules that may import something `with` one of these types. */
export const attributePattern = (...types: string[]): RegExp =>
  new RegExp(`\\bwith["']?\\s*:?\\s*${typeAttribute(types.join('|'))}`)

const STATIC_TYPE = new RegExp(`^${typeAttribute('\\w+')}`)
const DYNAMIC_TYPE = new RegExp(`^\\{\\s*["']?with["']?\\s*:\\s*${typeAttribute('\\w+')}\\s*,?\\s*\\}`)

/**
 * The edits that turn `import './a' with { type: 'text' }` into `import './a?raw'`, given `{ text: 'raw' }`, and the
 * same for `import()` of a literal. Rolldown and browsers pass no attributes to plugins, but they pass a query.
 */
export async function attributesToQueries(code: string, parameters: Record<string, string>): Promise<Edit[]> {
  return (await lexImports(code)).flatMap((found): Edit[] => {
    if (found.type === 'import-meta' || found.attributesStart < 0) return []
    const isDynamic = found.type === 'dynamic'
    if (!found.specifier || isExternalUrl(found.specifier) || (isDynamic && found.glob)) return []
    const type = (isDynamic ? DYNAMIC_TYPE : STATIC_TYPE).exec(code.slice(found.attributesStart, found.importEnd))?.[1]
    if (!type || !Object.hasOwn(parameters, type)) return []
    const text = JSON.stringify(addParameter(found.specifier, parameters[type]))
    return [
      isDynamic
        ? { start: found.start, end: found.importEnd - 1, text }
        : { start: found.start - 1, end: found.importEnd, text },
    ]
  })
}
