import { defineFeature } from '../../shared/feature.ts'
import { isPlainObject } from '../../shared/objects.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'
import { SERVE_RULES, type ServeOptions } from './options.ts'
import { followBuilds } from './follow-builds.ts'

export type { ServeOptions }

/** The part of `defaults` that `stated` leaves open. */
function unstated(defaults: object, stated: Record<string, unknown> = {}, depth = 2): Record<string, unknown> {
  const entries = Object.entries(defaults).flatMap(([name, value]) => {
    const other = stated[name]
    if (other === undefined) return [[name, value]]
    return depth > 1 && isPlainObject(value) && isPlainObject(other) ? [[name, unstated(value, other, depth - 1)]] : []
  })
  return Object.fromEntries(entries)
}

const NAME = 'web:serve'

function servePlugin(options: ServeOptions): Plugin {
  const { publicDir: _publicDir, ...httpOptions } = options
  let preset: ResolvedConfig | undefined

  return {
    name: NAME,
    config: ({ server }, { command }) =>
      command === 'serve' ? { server: unstated(httpOptions, { ...server }) } : null,
    configResolved(config) {
      preset = config
    },
    ...followBuilds(async () => (await import('./server.ts')).startServer(options, preset)),
  }
}

/** Serves the latest build while Rollup watches, and keeps the open pages up to date. */
export const serve: (options?: ServeOptions) => Plugin = defineFeature({
  name: 'serve',
  rules: SERVE_RULES,
  build: servePlugin,
  // The dev server serves by itself, and has taken the options through the `config` hook.
  dev: () => ({ name: NAME }),
})

export default serve
