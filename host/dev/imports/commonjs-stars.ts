// `export * from './cjs.js'` can't pass on names that the CommonJS module only defines at run time. This finds such
// re-exports, so that synthetic-exports.ts can send their importers to a facade that reads the names at run time.
import { readFileSync } from 'node:fs'
import { formatOf, formatOfFile } from '../../../shared/commonjs/detect.ts'
import type { PreBundledMeta } from '../../../shared/commonjs/importers.ts'
import { NAMESPACE_EXPORT } from '../../../shared/commonjs/runtime.ts'
import { lexModule } from '../../../shared/syntax/lexer.ts'
import { attempt } from '../../../shared/utils/errors.ts'
import { isInNodeModules } from '../../../shared/utils/paths.ts'
import type { Container } from '../container/container.ts'
import type { GraphNode } from '../graph/node.ts'

const STAR = /\bexport\s*\*\s*from\s*['"]([^'"\n]+)/g
const SCRIPT = /\.(?:m?[jt]s|[jt]sx)$/

/** What the `export *` statements of a module lead to, at any depth. */
export interface StarExports {
  /** The names that are real exports. */
  names: Set<string>
  /** The modules whose names show only at run time. */
  commonJs: string[]
  external: string[]
}

const textOf = (id: string): string =>
  (SCRIPT.test(id) && !id.startsWith('\0') && attempt(() => readFileSync(id, 'utf8'))) || ''

const starsIn = (text: string): string[] =>
  text.includes('*') ? Array.from(text.matchAll(STAR), ([, source]) => source) : []

async function reachesCommonJs(container: Container, id: string, stars: string[], seen: Set<string>): Promise<boolean> {
  for (const source of stars) {
    const target = await container.resolveId(source, id).catch(() => null)
    if (!target || target.external || seen.has(target.id)) continue
    seen.add(target.id)
    const { preBundled } = target.meta as Partial<PreBundledMeta>
    if (preBundled ? preBundled.commonJsNames : formatOfFile(target.id) === 'commonjs') return true
    if (!preBundled && (await reachesCommonJs(container, target.id, starsIn(textOf(target.id)), seen))) return true
  }
  return false
}

const answers = new WeakMap<GraphNode, { asOf: number; answer: false | Promise<boolean> }>()

/**
 * Whether a module may be CommonJS, or re-export it with `export *`. It reads the files, so no importer waits for a
 * compilation.
 */
export function mayReexportCommonJs(container: Container, node: GraphNode): false | Promise<boolean> {
  const { id, lastInvalidationTimestamp: asOf } = node
  if (answers.get(node)?.asOf !== asOf) {
    const text = node.meta.preBundled ? '' : textOf(id)
    const stars = starsIn(text)
    const answer =
      text && id.endsWith('.js') && formatOf(text, id) === 'commonjs'
        ? Promise.resolve(true)
        : stars.length > 0 && reachesCommonJs(container, id, stars, new Set([id]))
    answers.set(node, { asOf, answer })
  }
  return answers.get(node)!.answer
}

/**
 * Follows `export *` through compiled code. `onModule` is called with each project module that the result depends on.
 */
export async function starExportsOf(
  container: Container,
  start: string,
  onModule?: (id: string) => void,
): Promise<StarExports> {
  const found: StarExports = { names: new Set(), commonJs: [], external: [] }
  const ids = new Set([start])
  for (const id of ids) {
    if (!isInNodeModules(id)) onModule?.(id)
    const exports = lexModule((await container.loadModule({ id })).code ?? '')?.exports ?? []
    for (const entry of exports) {
      if (entry.type !== 'reexport-all') {
        if (entry.name === NAMESPACE_EXPORT) found.commonJs.push(id)
        if (id === start || (entry.name !== 'default' && entry.name !== NAMESPACE_EXPORT)) found.names.add(entry.name)
        continue
      }
      const target = await container.resolveId(entry.from, id)
      const bundledNames = (target?.meta as Partial<PreBundledMeta> | undefined)?.preBundled?.commonJsNames
      if (target?.external) found.external.push(target.id)
      // Do not load a pre-bundled module: its bundle may be waiting for this very module to compile.
      else if (bundledNames) {
        found.commonJs.push(target!.id)
        for (const name of bundledNames) found.names.add(name)
      } else if (target) ids.add(target.id)
    }
  }
  return found
}

/** A module that re-exports `target`, and looks up at run time those of `wanted` that `target` does not export. */
export function starFacadeCode({ names, commonJs, external }: StarExports, wanted: string[]): string {
  const sources = [...external, ...commonJs]
  const lines = ['export * from "target"', ...(names.has('default') ? ['export { default } from "target"'] : [])]
  sources.forEach((id, index) => lines.push(`import * as all${index} from ${JSON.stringify(id)}`))
  const all = sources.map((_, index) => `all${index}.${NAMESPACE_EXPORT} ?? all${index}`).join(', ')
  wanted.forEach((name, index) => {
    const text = JSON.stringify(name)
    const value = `[${all}].find((all) => ${text} in all)?.[${text}]`
    if (!names.has(name)) lines.push(`const value${index} = ${value}; export { value${index} as ${text} }`)
  })
  return lines.join('\n')
}
