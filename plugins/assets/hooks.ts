import type { PluginContext } from 'rollup'
import { CSS_ID, FOREIGN_REQUEST, hasParameter, splitId } from '../../shared/bundler/ids.ts'
import { isImportedAsText } from '../../shared/bundler/neighbours.ts'
import { isOffered } from '../../shared/contracts.ts'
import { resolveWithQuery } from '../../shared/files/locate.ts'
import { resolvePublicImport } from '../../shared/files/public-files.ts'
import type { FileUse } from '../../shared/files/references.ts'
import type { FileSettings } from '../../shared/files/settings.ts'
import { URL_CALL_HINT } from '../../shared/files/url-calls.ts'
import { attributePattern, attributesToQueries } from '../../shared/syntax/import-attributes.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { applyEdits } from '../../shared/utils/edits.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { assetIdPatterns, contentsCode, createAssetTest, namesFileType } from './file-types.ts'
import { rewriteUrlCalls, type UrlWriter } from './new-url.ts'
import type { AssetsOptions } from './options.ts'
import { ASSET_QUERY, readRequest } from './request.ts'

const TYPE_ATTRIBUTE = attributePattern('bytes', 'text')

/** What differs between a build and a dev server. */
export interface AssetHost {
  settings: FileSettings
  /** All plugins that run beside this one. */
  plugins(context: PluginContext): readonly Plugin[]
  /** An expression for the URL of an imported file. */
  importedUrl(context: PluginContext, use: FileUse, id: string): Promise<string>
  /** An input keeps its code until its chunk is removed, or Rollup would warn that the chunk is empty. */
  isInput?(context: PluginContext, id: string): boolean
  /** Called for a file whose text or bytes go into a module. */
  onRead?(context: PluginContext, file: string): void
  /** Without it, `new URL()` stays as it is. */
  urlWriter?: UrlWriter
}

/** The hooks that make modules of files, and rewrite the code that refers to files. */
export function assetHooks(options: AssetsOptions, host: AssetHost): Pick<Plugin, 'resolveId' | 'load' | 'transform'> {
  const { settings } = host
  const furtherTypes = [...toArray(options.assetsInclude), ...toArray(options.include).filter(namesFileType)]
  const isAsset = createAssetTest(furtherTypes, settings.root)
  const isHandled = createPathFilter(options)
  const filter = { id: [ASSET_QUERY, ...assetIdPatterns(furtherTypes)] }

  /** A stylesheet's `?url` is the URL of its compiled form, if there is a plugin to compile it. */
  const isCompiled = (context: PluginContext, id: string): boolean =>
    CSS_ID.test(id) && hasParameter(splitId(id).query, 'url') && isOffered(host.plugins(context), 'stylesheets')

  return {
    resolveId: {
      filter,
      handler(source, importer) {
        return resolvePublicImport(source, settings) ?? resolveWithQuery(this, source, importer, settings.root)
      },
    },
    load: {
      filter,
      async handler(id) {
        const request = readRequest(id, isAsset)
        if (!request || !isHandled(request.file)) return null
        let value: string
        if (request.wants === 'url') {
          const { wants: _wants, ...use } = request
          if (!use.isPublic && isCompiled(this, id)) return null
          if (id === use.file && (await isImportedAsText(this, host.plugins(this), id))) return null
          value = await host.importedUrl(this, use, id)
        } else {
          host.onRead?.(this, request.file)
          value = contentsCode(request.wants, request.file)
        }
        const moduleSideEffects = request.wants === 'url' && Boolean(host.isInput?.(this, id)) && 'no-treeshake'
        return { code: `export default ${value}`, map: { mappings: '' }, moduleType: 'js', moduleSideEffects }
      },
    },
    transform: {
      // After the other plugins, when other languages have become JavaScript.
      order: 'post',
      filter: { id: { exclude: FOREIGN_REQUEST }, code: [URL_CALL_HINT, TYPE_ATTRIBUTE] },
      async handler(code, id) {
        const imports = TYPE_ATTRIBUTE.test(code)
          ? await attributesToQueries(code, { bytes: 'bytes', text: 'raw' })
          : []
        const { urlWriter: writer } = host
        if (!writer || !URL_CALL_HINT.test(code)) return applyEdits(code, imports, settings.sourcemap)
        const bundlesScripts = isOffered(host.plugins(this), 'bundlesWorkers')
        const module = { context: this, code, id, settings, writer, isHandled, bundlesScripts }
        const { edits, meta } = await rewriteUrlCalls(module)
        const edited = await applyEdits(code, [...imports, ...edits], settings.sourcemap)
        return edited && { ...edited, meta }
      },
    },
  }
}
