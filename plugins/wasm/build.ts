import type { Offers } from '../../shared/contracts.ts'
import { bytesCode } from '../../shared/files/inline.ts'
import type { FileOptions } from '../../shared/files/options.ts'
import { createFileReferences } from '../../shared/files/references.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { isRelativeBase } from '../../shared/utils/urls.ts'
import { wasmHooks } from './hooks.ts'

export function wasmBuild(options: FileOptions): Plugin {
  let settings = resolveFileSettings(options)
  let plugins: readonly Plugin[] = []
  const references = createFileReferences('wasm', () => settings)

  return {
    name: 'web:wasm',
    ...references.hooks,
    api: { ...references.hooks.api, yieldsTo: ['wasm'] } satisfies Offers,
    ...wasmHooks(options, {
      settings: () => settings,
      plugins: () => plugins,
      read: async (context, file) => (await references.prepare(context, file, false)).content,
      urlCode: references.urlCode,
      async source(context, use) {
        const isServer = settings.consumer === 'server'
        const file = { ...use, isPublic: use.isPublic && !isServer }
        const { content, dataUrl } = await references.prepare(context, use.file, file.isPublic ? false : use.inline)
        if (dataUrl) return { code: bytesCode(content), isInline: true }
        const onDisk = await references.urlCode(context, { ...file, inline: false, onDisk: true })
        if (isServer) return { code: onDisk, isInline: false }
        const served = await references.urlCode(context, { ...file, inline: false })
        // Node cannot fetch a URL below the base, but it can read the file beside the chunk.
        const fitsBoth = settings.worker || (isRelativeBase(settings.base) && !settings.renderBuiltUrl)
        return { code: fitsBoth ? served : `canReadFiles() ? ${onDisk} : ${served}`, isInline: false }
      },
    }),
    buildStart(input) {
      plugins = input.plugins
      settings = resolveFileSettings(options, plugins)
      references.reset()
    },
    generateBundle: { order: 'pre', handler: references.finish },
  }
}
