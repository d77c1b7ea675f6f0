import { randomBytes } from 'node:crypto'
import { resolveServerOptions } from '../../plugins/preset/config/server.ts'
import { createLogger } from '../../shared/logger.ts'
import { withDefaults } from '../../shared/merge-config.ts'
import { resolvePath } from '../../shared/paths.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'
import { basePath } from '../http/middlewares/base.ts'
import type { HttpConfig } from '../http/config.ts'
import type { ServeOptions } from './options.ts'
import type { SiteSettings } from './site.ts'

export interface ServeConfig extends HttpConfig, SiteSettings {
  appType: 'spa' | 'mpa'
}

/** The options of `serve()`, over the preset's `server` options if there is a preset, over the defaults. */
export function resolveServeConfig({ publicDir, ...options }: ServeOptions, preset?: ResolvedConfig): ServeConfig {
  const root = preset?.root ?? resolvePath('.')
  const server = withDefaults(preset?.server ?? resolveServerOptions({}, root), { ...options, middlewareMode: false })
  const publicFolder = publicDir ?? preset?.publicDir ?? 'public'
  return {
    root,
    base: basePath(preset?.base ?? '/'),
    server,
    logger: preset?.logger ?? createLogger(),
    webSocketToken: preset?.webSocketToken ?? randomBytes(18).toString('base64url'),
    publicDir: publicFolder ? resolvePath(root, publicFolder) : '',
    hasPreset: Boolean(preset),
    appType: (preset?.appType ?? 'spa') === 'spa' ? 'spa' : 'mpa',
  }
}
