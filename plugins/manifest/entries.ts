import { isAbsolute, posix } from 'node:path'
import type { NormalizedOutputOptions, OutputAsset, OutputBundle, OutputChunk, PluginContext } from 'rollup'
import { isLegacyOutput } from '../../shared/bundler/legacy-output.ts'
import { chunksOf, integrityOf, takesIntegrity, withImports } from '../../shared/chunks/bundle.ts'
import { chunkNeeds } from '../../shared/chunks/needs.ts'
import { offerOf, type Needs } from '../../shared/contracts.ts'
import type { FileOptions } from '../../shared/files/options.ts'
import { resolveFileSettings, type FileSettings } from '../../shared/files/settings.ts'
import type { ManifestChunk, Plugin } from '../../shared/types/index.ts'
import { withoutUndefined } from '../../shared/utils/objects.ts'
import { relativePath, resolvePath } from '../../shared/utils/paths.ts'
import { encodePath, isRelativeBase, joinUrl } from '../../shared/utils/urls.ts'

/** What a manifest is made from: one output, after all its files have their names. */
export interface FinishedOutput {
  bundle: OutputBundle
  settings: FileSettings
  isLegacy: boolean
  needsOf(chunk: OutputChunk): Needs
  isInput(source: string): boolean
}

/** A module's key in the manifest: its id without the path of the project on this machine. */
function sourceKey(id: string, root: string): string {
  const plain = id.replaceAll('\0', '')
  return isAbsolute(plain) ? relativePath(root, plain) : plain.replaceAll(`${root}/`, '')
}

/** The chunks of a legacy output share the manifest with the modern ones: `src/main.js` is `src/main-legacy.js`. */
function chunkSource({ facadeModuleId }: OutputChunk, { settings, isLegacy }: FinishedOutput): string | undefined {
  if (!facadeModuleId) return undefined
  const key = sourceKey(facadeModuleId, settings.root)
  const extension = posix.extname(key)
  return isLegacy ? `${key.slice(0, key.length - extension.length)}-legacy${extension}` : key
}

const unlessEmpty = (names: readonly string[]): string[] | undefined => (names.length ? [...names] : undefined)

const anonymousKey = (fileName: string): string => `_${posix.basename(fileName)}`

export function describeBundle(finished: FinishedOutput, withIntegrity: boolean): Map<string, ManifestChunk> {
  const files = Object.values(finished.bundle)
  const entries = new Map<string, ManifestChunk>()
  function add(key: string, entry: ManifestChunk): void {
    const file = finished.bundle[entry.file]
    const integrity = withIntegrity && takesIntegrity(file) ? integrityOf(file) : undefined
    entries.set(key, withoutUndefined({ ...entry, integrity }))
  }

  const chunks = files.filter((file) => file.type === 'chunk')
  const keys = chooseKeys(chunks, finished)
  for (const chunk of chunks) add(keys.get(chunk.fileName)!, describeChunk(chunk, keys, finished))
  for (const asset of files.filter((file) => file.type === 'asset')) {
    if (!isListed(asset)) continue
    // A chunk's stylesheet has the source of its chunk, which has the key already.
    const sources = asset.originalFileNames.map((name) => sourceKey(name, finished.settings.root))
    const free = sources.filter((source) => !entries.has(source))
    for (const src of free) {
      const isEntry = finished.isInput(src) || undefined
      add(src, { file: asset.fileName, name: isEntry && posix.parse(asset.names[0]).name, src, isEntry })
    }
    const key = anonymousKey(asset.fileName)
    if (!free.length && (!sources.length || withIntegrity)) add(key, { file: asset.fileName, src: key })
  }
  return entries
}

/** Files that were emitted under a fixed name, like pages and source maps, need no look-up. */
const isListed = (asset: OutputAsset): boolean => asset.names.length > 0

/** One source can be two chunks, when it is an input under two names. The first keeps the key. */
function chooseKeys(chunks: OutputChunk[], finished: FinishedOutput): Map<string, string> {
  const taken = new Set<string>()
  return new Map(
    chunks.map((chunk) => {
      const { fileName } = chunk
      const choices = [chunkSource(chunk, finished), anonymousKey(fileName)]
      const key = choices.find((choice) => choice && !taken.has(choice)) || `_${fileName}`
      taken.add(key)
      return [fileName, key]
    }),
  )
}

function describeChunk(chunk: OutputChunk, keys: Map<string, string>, finished: FinishedOutput): ManifestChunk {
  const { bundle, needsOf } = finished
  const { stylesheets, allStylesheets, assets } = needsOf(chunk)
  const keysOf = (names: string[]): string[] | undefined =>
    unlessEmpty([...new Set(names)].flatMap((name) => keys.get(name) ?? []))
  const importsFirst = new Set(withImports(chunk, bundle).flatMap((other) => needsOf(other).stylesheets))
  const isLoaded = chunk.isEntry || chunk.isDynamicEntry
  return {
    file: chunk.fileName,
    name: chunk.name,
    src: chunkSource(chunk, finished),
    isEntry: chunk.isEntry || undefined,
    isDynamicEntry: chunk.isDynamicEntry || undefined,
    imports: keysOf(chunk.imports),
    dynamicImports: keysOf(chunk.dynamicImports),
    css: unlessEmpty(stylesheets),
    cssOrder: isLoaded && [...importsFirst].join() !== allStylesheets.join() ? unlessEmpty(allStylesheets) : undefined,
    assets: unlessEmpty(assets),
  }
}

/** An output as `generateBundle` sees it. */
export function finishedOutput(
  context: PluginContext,
  options: FileOptions,
  plugins: readonly Plugin[],
  output: NormalizedOutputOptions,
  bundle: OutputBundle,
): FinishedOutput {
  const settings = resolveFileSettings(options, plugins)
  return {
    bundle,
    settings,
    isLegacy: isLegacyOutput(output),
    needsOf(chunk) {
      const needs = chunkNeeds(plugins, output, chunk)
      const { before = [], after = [] } = offerOf(plugins, 'pageLinks')?.(output, chunk.preliminaryFileName) ?? {}
      const withLinks = (names: readonly string[]): string[] => [...new Set([...before, ...names, ...after])]
      return { ...needs, stylesheets: withLinks(needs.stylesheets), allStylesheets: withLinks(needs.allStylesheets) }
    },
    isInput: (source) => Boolean(context.getModuleInfo(resolvePath(settings.root, source))?.isEntry),
  }
}

/** For each module, the URLs that a server-rendered page should preload if it used that module. */
export function describeModules({ bundle, settings, needsOf }: FinishedOutput): Map<string, string[]> {
  const toUrl = (fileName: string): string =>
    joinUrl(isRelativeBase(settings.base) ? '/' : settings.base, encodePath(fileName))
  const modules = new Map<string, string[]>()
  for (const chunk of chunksOf(bundle)) {
    const { stylesheets, allStylesheets, assets } = needsOf(chunk)
    // The page itself links an entry and its stylesheets.
    const urls = [...(chunk.isEntry ? [] : [chunk.fileName, ...stylesheets]), ...assets].map(toUrl)
    for (const id of chunk.moduleIds) modules.set(sourceKey(id, settings.root), urls)
    if (!chunk.isDynamicEntry) continue
    // Renderers look up the stylesheets of a lazy chunk's imports by its file name.
    const entries = withImports(chunk, bundle).filter((other) => other.isEntry)
    const linked = new Set(entries.flatMap((entry) => needsOf(entry).allStylesheets))
    modules.set(posix.basename(chunk.fileName), allStylesheets.filter((name) => !linked.has(name)).map(toUrl))
  }
  return modules
}
