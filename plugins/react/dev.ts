import { cacheable } from '../../shared/bundler/cacheable.ts'
import { FOREIGN_REQUEST, pathOf, SCRIPT_ID } from '../../shared/bundler/ids.ts'
import { devUrlOfPath } from '../../shared/files/dev-url.ts'
import { devEnvironmentOf } from '../../shared/types/dev-server.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { markComponents, refreshFooter, RUNTIME_URL } from './boundary.ts'
import type { ReactOptions } from './build.ts'

const RUNTIME_ID = /^\/@react-refresh$/

/** The dev adapter: it serves the refresh runtime, and makes each module of components accept its own updates. */
export function reactDev(options: ReactOptions): Plugin {
  const isIncluded = createPathFilter(options)
  if (options.consumer === 'server' || process.env.NODE_ENV === 'production') return { name: 'web:react' }

  return {
    name: 'web:react',
    resolveId: { filter: { id: RUNTIME_ID }, order: 'pre', handler: (id) => id },
    load: { filter: { id: RUNTIME_ID }, handler: async () => (await import('./runtime.ts?bundle')).default },
    // The runtime must be in place before react-dom starts.
    transformIndexHtml: (_html, { server }) => [
      {
        tag: 'script',
        attrs: { type: 'module', src: devUrlOfPath(RUNTIME_URL, { base: server!.config.base, origin: '' }) },
      },
    ],
    transform: {
      // It reads compiled JSX, wherever it is listed.
      order: 'post',
      filter: {
        id: { include: [SCRIPT_ID, /\.mdx?$/], exclude: [/\/node_modules\//, FOREIGN_REQUEST] },
        code: /\$Refresh(?:Reg|Sig)\$|\buse[A-Z]|['"]react(?:-dom)?[/'"]|\/jsx-(?:dev-)?runtime['"]/,
      },
      handler: cacheable(async function (source, id) {
        if (!isIncluded(pathOf(id)) || devEnvironmentOf(this).config.server.hmr === false) return null
        const { code, map } = await markComponents(source, id)
        const footer = await refreshFooter(code, id)
        return footer ? { code: code + footer, map } : null
      }),
    },
  }
}
