import type { Property } from 'estree'
import { stringParts, type Located } from '../../shared/syntax/parse.ts'
import { didYouMean } from '../../shared/utils/check-options.ts'
import { problemAt, type Site } from './site.ts'

/** What a call of `import.meta.glob` asks for. */
export interface GlobCall {
  patterns: string[]
  eager?: boolean
  import?: string
  /** With its `?`, or empty. */
  query: string
  base?: string
  exhaustive?: boolean
  caseSensitive?: boolean
}

const OPTION_KINDS: Record<string, string[]> = {
  as: ['string'],
  base: ['string'],
  caseSensitive: ['boolean'],
  eager: ['boolean'],
  exhaustive: ['boolean'],
  import: ['string'],
  query: ['string', 'object'],
}

const describe = (node: Located): string =>
  node.type === 'Identifier'
    ? `the variable \`${node.name}\``
    : node.type === 'TemplateLiteral'
      ? 'a template with a variable'
      : 'an expression'

function readPattern(site: Site, node: Located): string {
  const [pattern, ...more] = stringParts(node)
  if (!more.length) return pattern
  const cause = `import.meta.glob needs a string literal, but got ${describe(node)}.`
  const remedy = 'Write the pattern in the call, and filter the result if it depends on a value.'
  throw problemAt(site, node.start, 'GLOB_NOT_LITERAL', cause, remedy)
}

function readLiteral(site: Site, node: Located): unknown {
  if (node.type === 'Literal') return node.value
  if (node.type === 'Identifier' && node.name === 'undefined') return undefined
  // Minifiers write booleans as !0 and !1.
  if (node.type === 'UnaryExpression' && node.operator === '!') return !readLiteral(site, node.argument as Located)
  if (stringParts(node).length === 1) return stringParts(node)[0]
  if (node.type === 'ObjectExpression' && node.properties.every((each) => each.type === 'Property' && !each.computed)) {
    const entry = ({ key, value }: Property): [unknown, unknown] => [
      key.type === 'Identifier' ? key.name : readLiteral(site, key as Located),
      readLiteral(site, value as Located),
    ]
    return Object.fromEntries((node.properties as Property[]).map(entry))
  }
  const cause = `The options of import.meta.glob must be literals, but got ${describe(node)}.`
  throw problemAt(site, node.start, 'GLOB_NOT_LITERAL', cause, 'Write each option and its value in the call.')
}

function readOptions(site: Site, node: Located): Record<string, any> {
  const refuse = (cause: string, remedy: string): Error => problemAt(site, node.start, 'GLOB_OPTION', cause, remedy)
  const options = readLiteral(site, node) as Record<string, any>
  if (node.type !== 'ObjectExpression')
    throw refuse('The options of import.meta.glob must be an object.', 'Write them as in { eager: true }.')
  const names = Object.keys(OPTION_KINDS)
  for (const [name, value] of Object.entries(options)) {
    if (!names.includes(name))
      throw refuse(
        `import.meta.glob has no option "${name}".`,
        didYouMean(name, names) || `Its options are: ${names.join(', ')}.`,
      )
    if (value !== undefined && !OPTION_KINDS[name].includes(typeof value)) {
      throw refuse(
        `The option "${name}" of import.meta.glob cannot be ${JSON.stringify(value)}.`,
        `Set it to a ${OPTION_KINDS[name].join(' or ')}.`,
      )
    }
  }
  if (options.as && options.query)
    throw refuse('import.meta.glob got both "as" and "query".', 'Keep "query", which can say all that "as" does.')
  if (options.base && !/^(?:\/|\.\.?(?:\/|$))/.test(options.base))
    throw refuse(`The base "${options.base}" names no folder.`, 'Start it with "./", "../" or "/".')
  return options
}

/** Reads and checks the arguments of the call that starts at `start`. */
export function readCall(site: Site, args: Located[], start: number): GlobCall {
  if (args.length < 1 || args.length > 2) {
    const cause = `import.meta.glob takes one or two arguments, but got ${args.length}.`
    const remedy = 'Pass a pattern or an array of patterns, and then any options.'
    throw problemAt(site, start, 'GLOB_ARGUMENTS', cause, remedy)
  }
  const [first, second] = args
  const nodes = first.type === 'ArrayExpression' ? (first.elements.filter(Boolean) as Located[]) : [first]
  const patterns = nodes.map((node) => readPattern(site, node))
  const { as, query = as, ...options } = second ? readOptions(site, second) : ({} as Record<string, any>)
  const text = typeof query === 'object' ? new URLSearchParams(query).toString() : (query ?? '').replace(/^\?/, '')
  return {
    ...options,
    patterns,
    query: text && `?${text}`,
    import: options.import ?? (as === 'raw' || as === 'url' ? 'default' : undefined),
  }
}
