import type { NormalizedOutputOptions, RenderedChunk } from 'rollup'
import { isLegacyOutput } from '../bundler/legacy-output.ts'
import { isOffered } from '../contracts.ts'
import { outputUrl } from '../files/output-url.ts'
import type { FileSettings } from '../files/settings.ts'
import { urlExpression } from '../files/url-expression.ts'
import type { ModulePreloadOptions, Plugin } from '../types/index.ts'
import { insertAt, type Edit } from '../utils/edits.ts'
import { jsString } from '../utils/escape.ts'
import { bodyStart, chunkAt, findLazyImports } from './code.ts'
import type { ChunkGraph } from './graph.ts'
import { LOADER, loaderCode } from './lazy-loader.ts'
import { chunkNeeds } from './needs.ts'

/** A chunk that is being rendered. */
export interface Rendering {
  code: string
  chunk: RenderedChunk
  output: NormalizedOutputOptions
  graph: ChunkGraph
  plugins: readonly Plugin[]
  settings: FileSettings
}

/** What a plugin adds to the least that a lazy import needs, which is its stylesheets. */
export interface Preloading extends Pick<ModulePreloadOptions, 'resolveDependencies'> {
  /** Whether to fetch chunks ahead. */
  scripts: boolean
}

const EMPTY_MODULE = 'Promise.resolve({})'

/**
 * Makes each lazy import wait for its stylesheets. With `preloading`, each also fetches its chunks at once and reports
 * its failure. This runs on rendered code, so the bundler has seen every `import()` as it was written.
 */
export async function lazyImportEdits(rendering: Rendering, preloading?: Preloading): Promise<Edit[]> {
  const { code, chunk, output, graph, plugins, settings } = rendering
  const lazyChunks = chunk.dynamicImports.filter((name) => graph.chunks.has(name))
  if (!lazyChunks.length) return []
  const isClient = settings.consumer === 'client'
  const sites = (await findLazyImports(code, output.format)).flatMap((site) => {
    const target = chunkAt(chunk.fileName, site.specifier, lazyChunks)
    if (!target) return []
    const { isDropped } = chunkNeeds(plugins, output, graph.chunks.get(target)!)
    const files = isClient ? filesFor(rendering, target, preloading) : { stylesheets: [], scripts: [] }
    return { ...site, ...files, isDropped, isWrapped: isClient && Boolean(preloading || files.stylesheets.length) }
  })
  const stylesheets = [...new Set(sites.flatMap((site) => site.stylesheets))]
  const scripts = [...new Set(sites.flatMap((site) => site.scripts))]
  const indexOf = new Map([...stylesheets, ...scripts].map((name, index) => [name, index]))

  const edits = sites.flatMap(({ start, end, isDropped, isWrapped, ...site }): Edit[] => {
    const load = isDropped ? EMPTY_MODULE : code.slice(start, end)
    const indexes = [...site.scripts, ...site.stylesheets].map((name) => indexOf.get(name))
    const text = isWrapped ? `${LOADER}(() => ${load}${indexes.length ? `, [${indexes}]` : ''})` : load
    return isWrapped || isDropped ? [{ start, end, text }] : []
  })
  if (!sites.some((site) => site.isWrapped)) return edits
  const loader = loaderCode({
    stylesheets: stylesheets.map((name) => urlOf(rendering, name)),
    scripts: scripts.map((name) => urlOf(rendering, name)),
    isModule: output.format === 'es',
    integrity: isOffered(plugins, 'listsIntegrity'),
  })
  const at = output.format === 'es' ? code.length : bodyStart(code, output.format)
  return [...edits, insertAt(at, `\n${loader}`)]
}

function urlOf({ chunk, output: { format }, settings }: Rendering, fileName: string): string {
  const reference = { fileName, type: 'asset', hostId: chunk.fileName } as const
  // An AMD factory runs after its script, and then only the loader knows where that came from.
  const url = format === 'amd' && outputUrl({ ...reference, hostType: 'js' }, settings)
  if (url && 'relative' in url) return `require.toUrl(${jsString(url.relative)})`
  return urlExpression(reference, format, settings)
}

function filesFor(
  { chunk, output, graph, plugins }: Rendering,
  target: string,
  preloading: Preloading | undefined,
): { stylesheets: string[]; scripts: string[] } {
  const needsOf = (name: string): ReturnType<typeof chunkNeeds> => chunkNeeds(plugins, output, graph.chunks.get(name)!)
  const present = new Set([...graph.loadedBefore(target), ...graph.closure(chunk.fileName)])
  const missing = graph.closure(target).filter((name) => !present.has(name))
  const wanted = new Set(missing.flatMap((name) => needsOf(name).stylesheets))
  const { allStylesheets } = needsOf(target)
  const stylesheets = [...new Set([...allStylesheets, ...wanted])].filter((name) => wanted.has(name))
  if (!preloading?.scripts || output.format === 'cjs' || isLegacyOutput(output)) return { stylesheets, scripts: [] }

  const chunks = missing.filter((name) => !needsOf(name).isDropped).reverse()
  // With nothing to wait for, the import itself fetches a lone chunk just as soon.
  const scripts = chunks.length + stylesheets.length > 1 ? chunks : []
  const chosen = preloading.resolveDependencies?.(target, scripts, { hostId: chunk.fileName, hostType: 'js' })
  return { stylesheets, scripts: (chosen ?? scripts).filter((name) => !stylesheets.includes(name)) }
}
