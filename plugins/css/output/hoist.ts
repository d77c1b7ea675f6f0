import type { AtRule, Container } from 'postcss'
import { spliceEdits, type Edit } from '../../../shared/utils/edits.ts'
import { lazyRequire } from '../../../shared/utils/lazy.ts'

const postcss = lazyRequire<typeof import('postcss')>('postcss')

const MUST_LEAD = /@(?:import|namespace|charset)\b/i
const IMPORT_LAYER =
  /^(?:url\((?:"(?:\\.|[^"])*"|'(?:\\.|[^'])*'|[^)]*)\)|"(?:\\.|[^"])*"|'(?:\\.|[^'])*')\s*layer\(([^)]+)\)/i

const isRule = (node: { type: string }, name: string): node is AtRule =>
  node.type === 'atrule' && (node as AtRule).name.toLowerCase() === name

/**
 * Takes the rules that count only at the start of a file out of sheets that will be joined. Spaces take their place,
 * so that source maps stay right.
 */
export function hoistLeadingRules(texts: string[]): { head: string; bodies: string[] } {
  const last = texts.findLastIndex((css) => MUST_LEAD.test(css))
  if (last < 0 || texts.length === 1) return { head: '', bodies: texts }
  const imports: string[] = []
  const namespaces = new Set<string>()
  const layers = new Set<string>()
  let layersAhead: string[] = []
  let declaresLayers = false

  const bodies = texts.map((css, index) => {
    if (index > last || !(MUST_LEAD.test(css) || /@layer/i.test(css))) return css
    const edits: Edit[] = []
    for (const node of postcss().parse(css).nodes) {
      if (node.type !== 'atrule') continue
      const name = node.name.toLowerCase()
      if (name === 'layer') {
        declaresLayers = true
        for (const layer of layersOf(node)) layers.add(layer)
      } else if (name === 'import') {
        // A layer's rank comes from its first mention, which an import must not overtake when it moves up.
        if (declaresLayers) layersAhead = [...layers]
        const layer = IMPORT_LAYER.exec(node.params)?.[1].trim()
        if (layer) layers.add(layer)
        imports.push(`${node};`)
      } else if (name === 'namespace') namespaces.add(`${node};`)
      if (name === 'import' || name === 'namespace' || name === 'charset') edits.push(blank(css, node))
    }
    return spliceEdits(css, edits)
  })
  const order = layersAhead.length ? [`@layer ${layersAhead.join(', ')};`] : []
  return { head: [...order, ...imports, ...namespaces].map((rule) => `${rule}\n`).join(''), bodies }
}

/** The full names of the layers that a `@layer` rule declares, nested ones too. */
function layersOf(rule: AtRule): string[] {
  const names = rule.params.split(',').map((name) => name.trim())
  if (!names[0]) return []
  const nested = ((rule as Container).nodes ?? []).flatMap((node) => (isRule(node, 'layer') ? layersOf(node) : []))
  return [...names, ...nested.map((name) => `${names[0]}.${name}`)]
}

function blank(css: string, { source }: AtRule): Edit {
  const start = source!.start!.offset
  const end = source!.end!.offset
  const spaces = css.slice(start, end).replace(/[^\n]/g, ' ')
  return { start, end, text: /[^\r\n]/.test(css.charAt(end)) ? spaces : spaces.replaceAll(' ', '') }
}
