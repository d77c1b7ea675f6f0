import { readFile } from 'node:fs/promises'
import { pathToFileURL } from 'node:url'
import type { Offers } from '../../shared/contracts.ts'
import { devUrlOfUse } from '../../shared/files/dev-url.ts'
import type { FileOptions } from '../../shared/files/options.ts'
import { prepareFile } from '../../shared/files/prepare.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import { devEnvironmentOf } from '../../shared/types/dev-server.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { wasmHooks } from './hooks.ts'

/** The dev adapter of `wasm()`: a browser fetches the file from the dev server, and a server reads it from the disk. */
export function wasmDev(options: FileOptions): Plugin {
  const settings = resolveFileSettings(options)
  return {
    name: 'web:wasm',
    api: { yieldsTo: ['wasm'] } satisfies Offers,
    ...wasmHooks(options, {
      settings: () => settings,
      plugins: (context) => devEnvironmentOf(context).plugins,
      read: (_context, file) => readFile(file),
      async urlCode(_context, use) {
        const { dataUrl } = use.inline ? await prepareFile(use.file, settings, true) : {}
        return jsString(dataUrl ?? devUrlOfUse(use, settings))
      },
      async source(_context, use) {
        const url = settings.consumer === 'server' ? pathToFileURL(use.file).href : devUrlOfUse(use, settings)
        return { code: jsString(url), isInline: false }
      },
    }),
  }
}
