import { isAbsolute, posix } from 'node:path'
import type { NormalizedOutputOptions, OutputAsset, OutputBundle, OutputChunk, PluginContext } from 'rollup'
import { integrityOf, takesIntegrity } from '../../shared/chunks/integrity.ts'
import { chunkNeeds } from '../../shared/chunks/needs.ts'
import type { Needs } from '../../shared/contracts.ts'
import type { FileOptions } from '../../shared/files/options.ts'
import { resolveFileSettings, type FileSettings } from '../../shared/files/settings.ts'
import type { ManifestChunk } from '../../shared/types/manifest.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { withoutUndefined } from '../../shared/utils/objects.ts'
import { relativePath, resolvePath } from '../../shared/utils/paths.ts'
import { postOrder } from '../../shared/utils/post-order.ts'

/** A finished output. */
export interface Described {
  bundle: OutputBundle
  settings: FileSettings
  needsOf(chunk: OutputChunk): Needs
  isInput(source: string): boolean
}

/** A module's id as it reads from any folder. */
export function sourceKey(id: string, root: string): string {
  const plain = id.replaceAll('\0', '')
  return isAbsolute(plain) ? relativePath(root, plain) : plain.replaceAll(`${root}/`, '')
}

/** A chunk and the chunks that it imports statically, each after its imports. */
export const withImports = (chunk: OutputChunk, bundle: OutputBundle): OutputChunk[] =>
  postOrder([chunk], ({ imports }) => imports.map((name) => bundle[name]).filter((file) => file?.type === 'chunk'))

const unlessEmpty = (names: readonly string[]): string[] | undefined => (names.length ? [...names] : undefined)

const anonymousKey = (fileName: string): string => `_${posix.basename(fileName)}`

export function describeBundle(described: Described, withIntegrity: boolean): Map<string, ManifestChunk> {
  const files = Object.values(described.bundle)
  const entries = new Map<string, ManifestChunk>()
  function add(key: string, entry: ManifestChunk): void {
    const file = described.bundle[entry.file]
    const integrity = withIntegrity && takesIntegrity(file) ? integrityOf(file) : undefined
    entries.set(key, withoutUndefined({ ...entry, integrity }))
  }

  const chunks = files.filter((file) => file.type === 'chunk')
  const keys = chooseKeys(chunks, described.settings.root)
  for (const chunk of chunks) add(keys.get(chunk.fileName)!, describeChunk(chunk, keys, described))
  for (const asset of files.filter((file) => file.type === 'asset')) {
    if (!isListed(asset)) continue
    // A chunk's stylesheet has the source of its chunk, which has the key already.
    const sources = asset.originalFileNames.map((name) => sourceKey(name, described.settings.root))
    const free = sources.filter((source) => !entries.has(source))
    for (const src of free) {
      const isEntry = described.isInput(src) || undefined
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
function chooseKeys(chunks: OutputChunk[], root: string): Map<string, string> {
  const taken = new Set<string>()
  return new Map(
    chunks.map(({ fileName, facadeModuleId }) => {
      const choices = [facadeModuleId && sourceKey(facadeModuleId, root), anonymousKey(fileName)]
      const key = choices.find((choice) => choice && !taken.has(choice)) || `_${fileName}`
      taken.add(key)
      return [fileName, key]
    }),
  )
}

function describeChunk(chunk: OutputChunk, keys: Map<string, string>, described: Described): ManifestChunk {
  const { bundle, needsOf, settings } = described
  const { stylesheets, allStylesheets, assets } = needsOf(chunk)
  const keysOf = (names: string[]): string[] | undefined =>
    unlessEmpty([...new Set(names)].flatMap((name) => keys.get(name) ?? []))
  const importsFirst = new Set(withImports(chunk, bundle).flatMap((other) => needsOf(other).stylesheets))
  const isLoaded = chunk.isEntry || chunk.isDynamicEntry
  return {
    file: chunk.fileName,
    name: chunk.name,
    src: chunk.facadeModuleId ? sourceKey(chunk.facadeModuleId, settings.root) : undefined,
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
export function describedBy(
  context: PluginContext,
  options: FileOptions,
  plugins: readonly Plugin[],
  output: NormalizedOutputOptions,
  bundle: OutputBundle,
): Described {
  const settings = resolveFileSettings(options, plugins)
  return {
    bundle,
    settings,
    needsOf: (chunk) => chunkNeeds(plugins, output, chunk),
    isInput: (source) => Boolean(context.getModuleInfo(resolvePath(settings.root, source))?.isEntry),
  }
}
