import { AtRule, type ChildNode, type Root } from 'postcss'
import parseValue from 'postcss-value-parser'
import { problem } from '../../../shared/utils/errors.ts'
import { toPosix } from '../../../shared/utils/paths.ts'
import { isExternalUrl } from '../../../shared/utils/urls.ts'
import type { Job } from './job.ts'
import { cssString, findUrls } from './urls.ts'

const MAX_IMPORT_DEPTH = 100
const MAX_IMPORTS = 10_000

/** Parses an imported file, through its preprocessor if it has one. */
export type ParseFile = (file: string) => Promise<Root>

/** The `layer`, `supports()` and media queries of an import: as written, and as at-rules from the outside in. */
interface Conditions {
  text: string
  wrappers: { name: string; params: string }[]
}

function parseConditions(text: string): Conditions {
  const nodes = parseValue(text).nodes
  const wrappers: Conditions['wrappers'] = []
  const rest = nodes.filter((node) => {
    const name = node.value.toLowerCase()
    const inside = node.type === 'function' ? parseValue.stringify(node.nodes) : ''
    if (name === 'layer') wrappers.push({ name, params: inside })
    else if (name === 'supports' && inside) wrappers.unshift({ name, params: `(${inside})` })
    else return node.type !== 'comment'
    return false
  })
  const media = parseValue.stringify(rest).trim()
  if (media) wrappers.unshift({ name: 'media', params: media })
  return { text, wrappers }
}

function wrap(nodes: ChildNode[], { wrappers }: Conditions, { source }: AtRule): ChildNode[] {
  return wrappers.reduceRight<ChildNode[]>(
    (inner, wrapper) => [new AtRule({ ...wrapper, source, nodes: [] }).append(inner)],
    nodes,
  )
}

/** An `@import` takes one set of conditions, so each further set gets a stylesheet of its own in a data URL. */
function addConditions(params: string, hasOwn: boolean, outer: Conditions[]): string {
  return outer.reduceRight((inner, { text }, index) => {
    if (!hasOwn && index === outer.length - 1) return `${inner} ${text}`
    return `url(${cssString(`data:text/css,${encodeURIComponent(`@import ${inner};`)}`)}) ${text}`
  }, params)
}

const isAtRule = (node: ChildNode, name: string): node is AtRule =>
  node.type === 'atrule' && node.name.toLowerCase() === name && !node.nodes

function importProblem(rule: AtRule, code: string, cause: string, remedy: string): Error {
  const { input, start } = rule.source!
  return problem({ code, cause, remedy, file: toPosix(input.from), source: input.css, at: start!.offset })
}

/** The file that an import names, or nothing if the browser is to fetch it. */
async function findImported(rule: AtRule, url: string, importer: string, job: Job): Promise<string | undefined> {
  if (isExternalUrl(url)) return undefined
  const file = await job.resolver.findUrl(url, importer, 'css')
  if (file) return file
  const missing = (remedy: string): Error =>
    importProblem(rule, 'CSS_IMPORT_NOT_FOUND', `Cannot find the stylesheet "${url}".`, remedy)
  if (!url.startsWith('/')) throw missing('Correct the path, or install its package.')
  job.warnings.push(missing('It is left for the browser to fetch. If no server provides it, correct the path.'))
  return undefined
}

/** Replaces each `@import` of a project file with the file's rules, and moves the others to the top. */
export async function inlineImports(root: Root, job: Job, parseFile: ParseFile): Promise<void> {
  const seen = new Set<string>()
  const external: AtRule[] = []
  const layerOrder: AtRule[] = []
  let layersAhead = 0

  async function expand(sheet: Root, chain: string[], outer: Conditions[]): Promise<ChildNode[]> {
    const nodes = [...sheet.nodes]
    sheet.removeAll()
    const expanded: ChildNode[][] = []
    for (const node of nodes) {
      if (isAtRule(node, 'layer') && !outer.length) layerOrder.push(node)
      expanded.push(isAtRule(node, 'import') ? await expandImport(node, chain, outer) : [node])
    }
    return expanded.flat()
  }

  async function expandImport(rule: AtRule, chain: string[], outer: Conditions[]): Promise<ChildNode[]> {
    const statement = `@import ${rule.params}`
    const [token] = findUrls(statement)
    if (!token?.url) {
      throw importProblem(rule, 'CSS_SYNTAX', 'This @import names no file.', 'Write it as @import "./file.css";')
    }
    const own = parseConditions(statement.slice(token.end).trim())
    const file = await findImported(rule, token.url, chain.at(-1)!, job)
    if (!file) {
      external.push(rule.assign({ params: addConditions(rule.params, own.text !== '', outer) }))
      layersAhead = layerOrder.length
      return []
    }
    const conditions = own.text ? [...outer, own] : outer
    const key = JSON.stringify([file, ...conditions.map(({ text }) => text)])
    if (chain.includes(file) || seen.has(key)) return []
    seen.add(key)
    if (chain.length > MAX_IMPORT_DEPTH || seen.size > MAX_IMPORTS) {
      const excess = seen.size > MAX_IMPORTS ? `${MAX_IMPORTS} files` : `${MAX_IMPORT_DEPTH} levels`
      const cause = `The imports of one stylesheet go past the limit of ${excess}.`
      throw importProblem(rule, 'CSS_IMPORT_LIMIT', cause, 'Import the files from one list, and each only once.')
    }
    job.dependencies.add(file)
    const nodes = await expand(await parseFile(file), [...chain, file], conditions)
    if (nodes.length) nodes[0].raws.before = '\n'
    return wrap(nodes, own, rule)
  }

  root.append(await expand(root, [job.file], []))
  // Layers rank by first mention, so an order that was stated ahead of an import stays ahead of it.
  if (external.length) root.prepend([...layerOrder.slice(0, layersAhead), ...external])
}
