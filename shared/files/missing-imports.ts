import { basename, dirname, isAbsolute } from 'node:path'
import type { Plugin, PluginContext, RollupError } from 'rollup'
import { pathOf } from '../bundler/ids.ts'
import { resolvePath } from '../utils/paths.ts'
import { escapeGlob } from './glob.ts'
import { trackGlobsInBuild } from './glob-tracking.ts'

/** The path, with or without its ending, that a build failed for. */
function missingPathOf({ code, exporter, id, path }: RollupError & { path?: string }): string[] {
  if (code === 'ENOENT' && path) return [resolvePath(path)]
  const isPath = exporter !== undefined && (exporter.startsWith('.') || isAbsolute(exporter))
  return code === 'UNRESOLVED_IMPORT' && isPath && id ? [resolvePath(dirname(pathOf(id)), pathOf(exporter))] : []
}

/**
 * Rollup watches only the files that a failed build has loaded. With this plugin, creating the one that it lacked starts
 * the next build. `takePaths` gives further paths that a resolver has tried in vain.
 */
export function watchMissingImports(takePaths: () => string[] = () => []): Plugin {
  const tracker = trackGlobsInBuild()
  return {
    name: 'web:missing-imports',
    buildEnd: {
      // Before a resolver puts the error in its own words.
      order: 'pre',
      async handler(error?: RollupError) {
        const paths = [...takePaths(), ...(error ? missingPathOf(error) : [])]
        const watched = error?.watchFiles
        if (!this.meta.watchMode || !watched) return
        const searches = [...new Set(paths)].map((path) => {
          const stem = escapeGlob(basename(path).replace(/\.[cm]?jsx?$/, ''))
          const include = [stem, `${stem}.*`, `${stem}/{index.*,package.json}`].map((pattern) => ({
            folder: dirname(path),
            pattern,
          }))
          return { include }
        })
        // Rollup has made its list by now.
        const context = { meta: this.meta, addWatchFile: (file: string) => void watched.push(file) }
        if (searches.length) await tracker.track(context as PluginContext, '', searches)
      },
    },
    closeWatcher: tracker.hooks.closeWatcher as Plugin['closeWatcher'],
  }
}
