import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { FSWatcher } from 'chokidar'
import type { PluginContext } from 'rollup'
import { devEnvironmentOf, type DevServer } from '../types/dev-server.ts'
import type { Plugin } from '../types/plugin.ts'
import { foldersUp, isInside, relativePath, toPosix } from '../utils/paths.ts'
import { globFiles, globMatcher, type GlobSearch } from './glob.ts'

/** Keeps a module current whose code lists files: spread `hooks` into the plugin, and call `track` from its `transform`. */
export interface GlobTracker {
  hooks: Partial<Plugin>
  /** Gives the `meta` for `transform` to return. */
  track(context: PluginContext, id: string, searches: GlobSearch[]): Promise<Record<string, unknown>>
}

const GLOB_META = 'web:lists-files'

/** Whether a module's code depends on which files exist. */
export const listsFiles = (meta: Record<string, unknown>): boolean => Boolean(meta[GLOB_META])

/** Calls `onChange` when a search finds other files than now. Its folders need not exist yet. */
async function watchSearch(search: GlobSearch, onChange: () => void): Promise<FSWatcher> {
  let found = globFiles(search).join('\n')
  const compare = (): void => {
    const before = found
    found = globFiles(search).join('\n')
    if (found !== before) onChange()
  }
  const folders = search.include.map(({ folder }) => folder)
  const leadsToMatches = (path: string): boolean =>
    folders.some(
      (folder) =>
        isInside(path, folder) ||
        (isInside(folder, path) &&
          (search.exhaustive || !/(?:^|\/)(?:node_modules|\.git)(?:\/|$)/.test(relativePath(folder, path)))),
    )
  const starts = folders.map((folder) => [...foldersUp(folder)].find((each) => existsSync(each))!)
  const matches = globMatcher(search)
  const compareIfMatched = (file: string): void => void (matches(toPosix(file)) && compare())
  return (await import('chokidar'))
    .watch(starts, { ignoreInitial: true, ignored: (path) => !leadsToMatches(path) })
    .on('ready', compare)
    .on('add', compareIfMatched)
    .on('unlink', compareIfMatched)
}

/**
 * For builds. Giving the bundler the folder to watch would rebuild for ever when the output lies in it. So the bundler
 * watches a signal file, which is written only when a search's result changes.
 */
export function trackGlobsInBuild(): GlobTracker {
  const watchers = new Map<string, Promise<FSWatcher>>()
  let scratch: string | undefined
  const removeScratch = (): void => void (scratch && rmSync(scratch, { recursive: true, force: true }))

  return {
    hooks: {
      shouldTransformCachedModule: ({ meta }) => (listsFiles(meta) ? true : null),
      async closeWatcher() {
        await Promise.all([...watchers.values()].map(async (watcher) => (await watcher).close()))
        watchers.clear()
        process.off('exit', removeScratch)
        removeScratch()
        scratch = undefined
      },
    },
    async track(context, _id, searches) {
      if (context.meta.watchMode) {
        if (!scratch) {
          scratch = mkdtempSync(join(tmpdir(), 'rollup-web-'))
          writeFileSync(join(scratch, 'signal'), '')
          process.once('exit', removeScratch)
        }
        const signal = join(scratch, 'signal')
        context.addWatchFile(signal)
        for (const search of searches) {
          const key = JSON.stringify(search)
          if (!watchers.has(key))
            watchers.set(
              key,
              watchSearch(search, () => writeFileSync(signal, String(Date.now()))),
            )
        }
      }
      return { [GLOB_META]: true }
    },
  }
}

/** For dev adapters: a file that comes or goes updates the modules that list it. */
export function trackGlobsInDev(): GlobTracker {
  const matchers = new Map<string, ((file: string) => boolean)[]>()
  const watched = new Set<string>()
  let server: DevServer | undefined

  return {
    hooks: {
      configureServer(given) {
        server = given
      },
      hotUpdate({ type, file, modules }) {
        if (type === 'update') return undefined
        const listing = [...matchers]
          .filter(([, tests]) => tests.some((matches) => matches(file)))
          .flatMap(([id]) => this.environment.moduleGraph.getModuleById(id) ?? [])
        if (!listing.length) return undefined
        // A deleted file cannot be fetched again; its importers are updated in its place.
        return [...(type === 'delete' ? modules.flatMap((module) => [...module.importers]) : modules), ...listing]
      },
    },
    async track(context, id, searches) {
      matchers.set(id, searches.map(globMatcher))
      const { root } = devEnvironmentOf(context).config
      for (const { folder } of searches.flatMap(({ include }) => include)) {
        if (isInside(root, folder) || watched.has(folder)) continue
        watched.add(folder)
        server?.watcher.add(folder)
      }
      return { [GLOB_META]: true }
    },
  }
}
