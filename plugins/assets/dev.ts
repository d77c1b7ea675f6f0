import { wrapHook } from '../../shared/bundler/hooks.ts'
import type { Offers } from '../../shared/contracts.ts'
import { devUrlOfUse } from '../../shared/files/dev-url.ts'
import { trackGlobsInDev } from '../../shared/files/glob-tracking.ts'
import { assertFileExists } from '../../shared/files/inline.ts'
import { prepareFile } from '../../shared/files/prepare.ts'
import type { FileUse } from '../../shared/files/references.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import { isSvg } from '../../shared/files/svg.ts'
import { devEnvironmentOf } from '../../shared/types/dev-server.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { assetHooks } from './hooks.ts'
import type { UrlWriter } from './new-url.ts'
import type { AssetsOptions } from './options.ts'

/** The dev adapter of `assets()`: a file's URL is the one that the dev server serves it under. */
export function assetsDev(options: AssetsOptions): Plugin {
  const settings = resolveFileSettings(options)
  const tracker = trackGlobsInDev()
  /** For each file in use, the time of its last edit. A new URL is what makes a browser fetch an image again. */
  const editedAt = new Map<string, number | undefined>()

  async function urlOf({ file, isPublic, inline, suffix = '' }: FileUse): Promise<string> {
    assertFileExists(file)
    // Apps have icons by the hundred, and a request for each would slow every page load.
    const mayInline = inline ?? (isSvg(file) && !isPublic)
    const { dataUrl } = mayInline ? await prepareFile(file, settings, inline) : {}
    if (dataUrl) return dataUrl
    const url = devUrlOfUse({ file, isPublic }, settings)
    const time = editedAt.get(file)
    editedAt.set(file, time)
    return url + (time ? `?t=${time}${suffix.replace(/^\?/, '&')}` : suffix)
  }

  const urlWriter: UrlWriter = {
    tracker,
    scriptUrlCode: 'import.meta.url',
    async urlCode(context, use) {
      context.addWatchFile(use.file)
      const url = jsString(await urlOf(use))
      return use.asObject ? `new URL(/* @vite-ignore */ ${url}, import.meta.url)` : url
    },
  }

  return {
    name: 'web:assets',
    api: { yieldsTo: ['image'], precedes: ['url'] } satisfies Offers,
    ...tracker.hooks,
    ...assetHooks(options, {
      settings,
      plugins: (context) => devEnvironmentOf(context).plugins,
      importedUrl: async (_context, use) => jsString(await urlOf(use)),
      // On a server, `import.meta.url` is the source file's own, so the URL is right as it stands.
      urlWriter: settings.consumer === 'client' ? urlWriter : undefined,
    }),
    hotUpdate: wrapHook(tracker.hooks.hotUpdate, (next, update) => {
      if (editedAt.has(update.file)) editedAt.set(update.file, update.timestamp)
      return next(update)
    }),
  }
}
