import { isAbsolute } from 'node:path'
import type { PluginContext } from 'rollup'
import { extensionPattern, FOREIGN_REQUEST, hasParameter, splitId } from '../../shared/bundler/ids.ts'
import { assetOptionsOf } from '../../shared/contracts.ts'
import { assertFileExists, isLfsPointer } from '../../shared/files/inline.ts'
import { resolveWithQuery } from '../../shared/files/locate.ts'
import type { FileOptions } from '../../shared/files/options.ts'
import { resolvePublicImport, PUBLIC_PARAMETER } from '../../shared/files/public-files.ts'
import type { FileUse } from '../../shared/files/references.ts'
import type { FileSettings } from '../../shared/files/settings.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { problem } from '../../shared/utils/errors.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { esModuleCode, type WasmSource } from './es-module.ts'
import runtime from './runtime.ts?bundle'

/** Without a leading `\0`, for which Rollup 5 calls no hook that has an id filter. */
const RUNTIME_ID = 'virtual:web-wasm-runtime.js'
const RUNTIME_FILTER = /^virtual:web-wasm-runtime\.js$/
const WASM_ID = extensionPattern(['wasm'])

/** What differs between a build and a dev server. */
export interface WasmHost {
  settings(): FileSettings
  /** All plugins that run beside this one. */
  plugins(context: PluginContext): readonly Plugin[]
  read(context: PluginContext, file: string): Promise<Buffer>
  /** Code that gives the bytes or the URL. It may call the runtime's `canReadFiles`. */
  source(context: PluginContext, use: FileUse): Promise<WasmSource>
  urlCode(context: PluginContext, use: FileUse): Promise<string>
}

function assertWasm(file: string, content: Buffer): void {
  if (content.toString('latin1', 0, 4) === '\0asm') return
  const [cause, remedy] = isLfsPointer(content)
    ? ['The file is a Git LFS pointer, not the real content.', 'Run `git lfs pull`, and build again.']
    : ['The file is not a WebAssembly binary.', 'Compile it first, if it is in the text format.']
  throw problem({ code: 'WASM_INVALID', file, cause, remedy })
}

export function wasmHooks(options: FileOptions, host: WasmHost): Pick<Plugin, 'resolveId' | 'load'> {
  const isHandled = createPathFilter(options)

  /** `assets()` answers `?url` and `?inline`, and a plain import if its `assetsInclude` names the file. */
  function isForAssets(context: PluginContext, file: string, query: string): boolean {
    const assets = assetOptionsOf(host.plugins(context))
    if (!assets) return FOREIGN_REQUEST.test(query) && !hasParameter(query, 'url')
    if (hasParameter(query, 'init')) return false
    if (FOREIGN_REQUEST.test(query) || hasParameter(query, 'inline') || hasParameter(query, 'no-inline')) return true
    const include = toArray(assets.assetsInclude)
    return include.length > 0 && createPathFilter({ include, root: host.settings().root })(file)
  }

  async function moduleCode(context: PluginContext, file: string, query: string): Promise<string> {
    assertFileExists(file)
    const isUrl = hasParameter(query, 'url')
    const inline = hasParameter(query, 'inline') || (isUrl || hasParameter(query, 'no-inline') ? false : undefined)
    const use = { file, inline, isPublic: hasParameter(query, PUBLIC_PARAMETER) }
    if (isUrl) return `export default ${await host.urlCode(context, use)}`
    const content = await host.read(context, file)
    assertWasm(file, content)
    const source = await host.source(context, use)
    const body = hasParameter(query, 'init')
      ? `export default /*#__PURE__*/ createInit(() => ${source.code})`
      : await esModuleCode(context, file, content, source, host.settings().root)
    return `import { canReadFiles, createInit, exportsByFile, valueOf } from ${jsString(RUNTIME_ID)};\n${body}`
  }

  return {
    resolveId: {
      filter: { id: [WASM_ID, RUNTIME_FILTER] },
      handler(source, importer) {
        if (source === RUNTIME_ID) return RUNTIME_ID
        const settings = host.settings()
        return resolvePublicImport(source, settings) ?? resolveWithQuery(this, source, importer, settings.root)
      },
    },
    load: {
      filter: { id: [WASM_ID, RUNTIME_FILTER] },
      async handler(id) {
        if (id === RUNTIME_ID)
          return { code: runtime, map: { mappings: '' }, moduleType: 'js', moduleSideEffects: false }
        const { path, query } = splitId(id)
        if (!isAbsolute(path) || !/\.wasm$/i.test(path) || !isHandled(path)) return null
        if (isForAssets(this, path, query)) return null
        return { code: await moduleCode(this, path, query), map: { mappings: '' }, moduleType: 'js' }
      },
    },
  }
}
