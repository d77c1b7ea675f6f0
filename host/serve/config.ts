import { randomBytes } from 'node:crypto'
import { resolveServerOptions } from '../../preset/config/server.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'
import { createLogger } from '../../shared/utils/logger.ts'
import { withDefaults } from '../../shared/utils/merge-config.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { encodePath } from '../../shared/utils/urls.ts'
import type { HttpConfig } from '../http/config.ts'
import { basePath } from '../http/middlewares/base.ts'
import { httpOptionsOf, type ServeOptions } from './options.ts'
import type { SiteSettings } from './site.ts'

export interface ServeConfig extends HttpConfig, SiteSettings {
  appType: 'spa' | 'mpa'
  /** The URL path of a single-page app's page. */
  fallbackPage: string
}

/** The options of `serve()`, over the preset's `server` options if there is a preset, over the defaults. */
export function resolveServeConfig(options: ServeOptions, preset?: ResolvedConfig): ServeConfig {
  const root = preset?.root ?? resolvePath('.')
  const server = withDefaults(preset?.server ?? resolveServerOptions({}, root), {
    ...httpOptionsOf(options),
    middlewareMode: false,
  })
  const publicDir = options.publicDir ?? preset?.publicDir ?? 'public'
  const fallback = options.historyApiFallback ?? (preset?.appType ?? 'spa') === 'spa'
  return {
    root,
    base: basePath(preset?.base ?? '/'),
    server,
    logger: preset?.logger ?? createLogger(),
    webSocketToken: preset?.webSocketToken ?? randomBytes(18).toString('base64url'),
    publicDirs: toArray(publicDir || []).map((folder) => resolvePath(root, folder)),
    hasPreset: Boolean(preset),
    appType: fallback ? 'spa' : 'mpa',
    fallbackPage: typeof fallback === 'string' ? encodePath(fallback.replace(/^\.?\/?/, '/')) : '/index.html',
  }
}
