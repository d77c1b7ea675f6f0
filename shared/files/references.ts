import type { NormalizedOutputOptions, OutputBundle, PluginContext } from 'rollup'
import type { Plugin } from '../types/plugin.ts'
import { jsString } from '../utils/escape.ts'
import { memoize } from '../utils/lazy.ts'
import { relativePath, resolvePath } from '../utils/paths.ts'
import { watchSource } from './files-read.ts'
import { createMarkers, type MarkerSite } from './markers.ts'
import { outputUrl, relativeUrl } from './output-url.ts'
import { emitProjectFile, prepareFile, type PreparedFile } from './prepare.ts'
import type { FileSettings } from './settings.ts'
import { urlObjectCode, urlStringCode } from './url-expression.ts'

/** How code refers to a file. */
export interface FileUse {
  /** The absolute path. */
  file: string
  /** The file lies in the public folder and keeps its name. */
  isPublic?: boolean
  /** The URL's query and fragment. */
  suffix?: string
  /** Overrules the inline limit. */
  inline?: boolean
  /** Give a URL object in place of a string. */
  asObject?: boolean
  /** The code reads the file from the disk: its URL is relative to the chunk whatever the base, and it is always written. */
  onDisk?: boolean
}

/** Turns uses of files into code, and emits the files of those that reach the output. */
export interface FileReferences {
  /** Reads a file, once a build, and watches it. */
  prepare(context: PluginContext, file: string, inline?: boolean): Promise<PreparedFile>
  /** An expression for the file's URL. */
  urlCode(context: PluginContext, use: FileUse): Promise<string>
  /** An expression for the URL of the chunk that it ends up in. */
  scriptUrlCode: string
  /** Emits a file that no code refers to. */
  emit(context: PluginContext, file: string): Promise<void>
  /** Call this from `buildStart`. */
  reset(): void
  /** Call this from `generateBundle`. */
  finish(output: NormalizedOutputOptions, bundle: OutputBundle): void
  /** Spread these into the plugin. */
  hooks: Partial<Plugin>
}

export function createFileReferences(name: string, settings: () => FileSettings): FileReferences {
  const prepared = new Map<string, Promise<PreparedFile>>()
  /** For each output, the files that were emitted, and whether they must be written even without `emitAssets`. */
  const emitted = new WeakMap<NormalizedOutputOptions, Map<string, boolean>>()
  /** For each output, the names by path. A bundler takes longer each time that it is given the same file again. */
  let names = new WeakMap<NormalizedOutputOptions, Map<string, Promise<string>>>()

  function read(file: string, inline?: boolean): Promise<PreparedFile> {
    const key = `${inline}:${file}`
    if (!prepared.has(key)) prepared.set(key, prepareFile(file, settings(), inline))
    return prepared.get(key)!
  }

  async function emit(context: PluginContext, file: string): Promise<string> {
    const { content } = await read(file, false)
    return context.getFileName(emitProjectFile(context, file, content, settings()))
  }

  async function emitFor(site: MarkerSite, file: string, onDisk = false): Promise<string> {
    if (!names.has(site.output)) names.set(site.output, new Map())
    const fileName = await memoize((path: string) => emit(site.context, path), names.get(site.output))(file)
    const files = emitted.get(site.output) ?? new Map<string, boolean>()
    emitted.set(site.output, files.set(fileName, onDisk || files.get(fileName) === true))
    site.needs.add(fileName)
    return fileName
  }

  // A marker's path starts at the root, so that no module's code depends on where the project lies.
  const markers = createMarkers<FileUse | null>(name, settings, async (use, site) => {
    if (!use) return site.scriptUrl
    const { root, publicDir } = site.settings
    const file = resolvePath(root, use.file)
    const fileName = use.isPublic ? relativePath(publicDir || root, file) : await emitFor(site, file, use.onDisk)
    const hostId = site.chunk.fileName
    const url = use.onDisk
      ? { relative: relativeUrl(hostId, fileName) }
      : outputUrl({ fileName, type: use.isPublic ? 'public' : 'asset', hostId, hostType: 'js' }, site.settings)
    return (use.asObject ? urlObjectCode : urlStringCode)(url, site, use.suffix)
  })

  function prepare(context: PluginContext, file: string, inline?: boolean): Promise<PreparedFile> {
    watchSource(context, file)
    return read(file, inline)
  }

  return {
    hooks: markers.hooks,
    scriptUrlCode: markers.mark(null),
    prepare,
    async urlCode(context, { inline, ...use }) {
      const { dataUrl } = use.isPublic && !inline ? {} : await prepare(context, use.file, inline)
      if (dataUrl) return use.asObject ? `new URL(${jsString(dataUrl)})` : jsString(dataUrl)
      return markers.mark({ ...use, file: relativePath(settings().root, use.file) })
    },
    async emit(context, file) {
      await emit(context, file)
    },
    reset() {
      prepared.clear()
      names = new WeakMap()
    },
    finish(output, bundle) {
      const files = emitted.get(output) ?? []
      emitted.delete(output)
      names.delete(output)
      if (settings().emitAssets) return
      // Only emitting a file tells its name.
      for (const [fileName, isRequired] of files) if (!isRequired) delete bundle[fileName]
    },
  }
}
