import { defineFeature } from '../../shared/feature.ts'
import type { Plugin, ResolvedConfig } from '../../shared/types/index.ts'
import { problem } from '../../shared/utils/errors.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { isPlainObject } from '../../shared/utils/objects.ts'
import { followBuilds, type BuildListener } from './follow-builds.ts'
import { hotKeyOf, httpOptionsOf, SERVE_ALTERNATIVES, SERVE_RULES, type ServeOptions } from './options.ts'
import type { RunningServer } from './server.ts'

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

const loaderCode = (url: string): string =>
  `globalThis.document && globalThis.document.head.appendChild(Object.assign(globalThis.document.createElement('script'), { type: 'module', src: ${jsString(url)} }));`

function servePlugin(options: ServeOptions): Plugin {
  let preset: ResolvedConfig | undefined
  let running: RunningServer | undefined
  if (options.hot && options.liveReload !== undefined && options.liveReload !== true) {
    const cause =
      'The option "liveReload" of serve() is about serving the build, and with "hot" the sources are served.'
    throw problem({ code: 'INVALID_OPTION', cause, remedy: 'Remove one of the two.' })
  }

  async function start(): Promise<BuildListener> {
    const hot = options.hot && (await (await import('./hot.ts')).startHotServer(options, preset))
    return hot || (running = await (await import('./server.ts')).startServer(options, preset))
  }

  return {
    name: NAME,
    config({ server, appType }, { command }) {
      if (command !== 'serve') return null
      const pages = options.historyApiFallback === false && !appType && { appType: 'mpa' as const }
      return { ...pages, server: unstated(httpOptionsOf(options), { ...server }) }
    },
    configResolved(config) {
      preset = config
    },
    ...(options.liveReload === 'bundle' && {
      // Ahead of the entry's own code, so that a page still reloads after that has thrown.
      intro({ isEntry, fileName }) {
        return this.meta.watchMode && running && isEntry && /\.[cm]?js$/.test(fileName)
          ? loaderCode(running.clientUrl)
          : ''
      },
    }),
    ...followBuilds(start, !options.hot),
  }
}

/** Serves the latest build while Rollup watches, and keeps the open pages up to date. */
export const serve: (options?: ServeOptions) => Plugin = defineFeature({
  name: 'serve',
  offers: (options) => ({ servesBuild: true, ...(options.hot && { servesHot: hotKeyOf(options) }) }),
  forWorkers: false,
  isSharedByBuilds: true,
  rules: SERVE_RULES,
  alternatives: SERVE_ALTERNATIVES,
  build: servePlugin,
  // The dev server serves by itself, and has taken the HTTP options through the `config` hook.
  dev: (options) => ({
    name: NAME,
    configureServer: async (server) => (await import('./dev.ts')).extendDevServer(server, options),
  }),
})

export default serve
