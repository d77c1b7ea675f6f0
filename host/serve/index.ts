import { problem } from '../../shared/errors.ts'
import { isPlainObject } from '../../shared/objects.ts'
import { checkOptions } from '../../shared/options/check.ts'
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

/** Serves the latest build while Rollup watches, and keeps the open pages up to date. */
export function serve(options: ServeOptions = {}): Plugin {
  const [unknown] = checkOptions('serve()', options, SERVE_RULES)
  if (unknown) {
    const remedy = unknown.hint || `Its options are: ${Object.keys(SERVE_RULES).join(', ')}.`
    throw problem({ code: 'UNKNOWN_OPTION', cause: `serve() has no option "${unknown.name}".`, remedy })
  }
  const { publicDir: _publicDir, ...httpOptions } = options
  let preset: ResolvedConfig | undefined

  return {
    name: 'web:serve',
    config: ({ server }, { command }) =>
      command === 'serve' ? { server: unstated(httpOptions, { ...server }) } : null,
    configResolved(config) {
      preset = config
    },
    ...followBuilds({
      // The dev server also runs these hooks in watch mode, but it serves by itself.
      isWanted: ({ meta }) => meta.watchMode && preset?.command !== 'serve',
      start: async () => (await import('./server.ts')).startServer(options, preset),
    }),
  }
}

export default serve
