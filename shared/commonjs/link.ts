import { isAbsolute } from 'node:path'
import type { ResolvedId, TransformPluginContext } from 'rollup'
import { AS_REQUIRE } from '../bundler/neighbours.ts'
import type { ResolveSettings } from '../resolver/settings.ts'
import { EMPTY_MODULE, isCommonJsStub } from '../resolver/stubs.ts'
import type { Edit } from '../utils/edits.ts'
import { jsString } from '../utils/escape.ts'
import { isInNodeModules } from '../utils/paths.ts'
import { formatOfFile } from './detect.ts'
import { findRequires, type RequireCall } from './requires.ts'

/** Marks the module that holds a CommonJS file's code and runs it on demand. */
export const BODY_QUERY = '?cjs-body'

interface Link {
  /** The import that the expression needs. */
  statement?: string
  expression: string
}

function linkTo(
  target: ResolvedId,
  specifier: string,
  name: string,
  { runsInNode }: ResolveSettings,
): Link | undefined {
  const { id, external, meta } = target
  const namespace = (from: string): string => `import * as ${name} from ${jsString(from)};`
  if (external) {
    if (runsInNode) return undefined
    return { statement: namespace(specifier), expression: `__commonJs.__requireExternal(${name})` }
  }
  if (id === EMPTY_MODULE) return { expression: '__commonJs.__requireEmpty()' }
  if (isCommonJsStub(id)) return undefined
  if (!meta.preBundled && formatOfFile(id) !== 'module') {
    return { statement: `import { __load as ${name} } from ${jsString(id + BODY_QUERY)};`, expression: `${name}()` }
  }
  const statement = namespace(isAbsolute(id) ? id : specifier)
  return { statement, expression: /\.json5?$/.test(id) ? `${name}.default` : `__commonJs.__requireModule(${name})` }
}

/** Imports what a module requires, and replaces the calls. Those that stay go to the `require` in its scope. */
export async function linkRequires(
  context: TransformPluginContext,
  code: string,
  id: string,
  settings: ResolveSettings,
): Promise<{ imports: string; edits: Edit[] }> {
  const calls = findRequires(code, (text) => context.parse(text, { allowReturnOutsideFunction: true }))
  const live = calls.filter((call) => !call.isDead)

  async function link(specifier: string, index: number): Promise<[string, Link | undefined]> {
    const target = await context.resolve(specifier, id, { custom: AS_REQUIRE, skipSelf: false })
    if (!target) {
      const isOptional = (call: RequireCall): boolean => call.specifier !== specifier || call.isGuarded
      // The bundler reports an import that leads nowhere.
      const isFault = !live.every(isOptional) && !isInNodeModules(id)
      const statement = `import ${jsString(specifier)};`
      return [specifier, isFault ? { statement, expression: 'undefined' } : undefined]
    }
    // The importer's code depends on the target's format.
    if (isAbsolute(target.id) && !target.external && !isInNodeModules(target.id)) context.addWatchFile(target.id)
    return [specifier, linkTo(target, specifier, `__required${index}`, settings)]
  }

  const links = new Map(await Promise.all([...new Set(live.map((call) => call.specifier))].map(link)))
  return {
    imports: [...links.values()].map((found) => found?.statement ?? '').join(''),
    edits: live.flatMap(({ start, end, specifier }) => {
      const found = links.get(specifier)
      return found ? [{ start, end, text: found.expression }] : []
    }),
  }
}
