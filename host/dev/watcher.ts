import { EventEmitter } from 'node:events'
import type { Stats } from 'node:fs'
import type { FSWatcher, Matcher } from 'chokidar'
import { devSiteOf } from '../../shared/html/dev-site.ts'
import type { FileWatcher } from '../../shared/types/dev-server.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'
import { lazyRequire } from '../../shared/utils/lazy.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { isInside, resolvePath, toPosix } from '../../shared/utils/paths.ts'
import { hasManyFiles, scanInAPause } from './watcher-scan.ts'

const picomatch = lazyRequire<typeof import('picomatch')>('picomatch')

const NEVER_WATCHED = /\/(?:\.git|node_modules|test-results)(?:\/|$)/

/** `server.watch: null`. Plugins can still listen to it, and emit events on it. */
class IdleWatcher extends EventEmitter implements FileWatcher {
  add = (): this => this
  unwatch = (): this => this
  getWatched = (): Record<string, string[]> => ({})
  close = async (): Promise<void> => {}
}

/** Configs write `ignored` as globs, which chokidar no longer takes. One that starts with `!` makes an exception. */
function ignoredBy(config: ResolvedConfig): [(path: string) => boolean, ...Matcher[]] {
  const { root, cacheDir, environments, server } = config
  const given = toArray<Matcher>(server.watch?.ignored)
  const globs = given.filter((entry) => typeof entry === 'string')
  const testOf = (patterns: string[]): ((path: string) => boolean) => {
    if (!patterns.length) return () => false
    const matches = picomatch()(patterns, { dot: true })
    return (path) => matches(path) || matches(path.slice(root.length + 1))
  }
  const isListed = testOf(globs.filter((glob) => !glob.startsWith('!')))
  const exceptions = globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1))
  const isExcepted = testOf(exceptions)
  // The folders on the way to an exception must be entered too.
  const leadsToException = (path: string): boolean => exceptions.length > 0 && /\/node_modules(?:\/@[^/]+)?$/.test(path)
  const outDirs = Object.values(environments).map(({ build }) => resolvePath(root, build.outDir))
  // An output folder may also hold the hand-written page.
  const sources = [root, config.publicDir, devSiteOf(config)?.folder].filter(Boolean) as string[]
  const isOutputOnly = (folder: string): boolean => !sources.some((source) => isInside(folder, source))
  const written = [cacheDir, ...outDirs.filter(isOutputOnly)].map((folder) => `${folder}/`)

  function isIgnored(nativePath: string): boolean {
    const path = toPosix(nativePath)
    if (isExcepted(path) || leadsToException(path)) return false
    // The project itself may lie in a folder with one of these names.
    const own = `${path}/`.startsWith(`${root}/`) ? path.slice(root.length) : path
    return NEVER_WATCHED.test(own) || written.some((folder) => `${path}/`.startsWith(folder)) || isListed(path)
  }
  return [isIgnored, ...given.filter((entry) => typeof entry !== 'string')]
}

/** The server does not wait for the first scan, so a file can change before it is watched. This reports those files. */
function createCatchUp(): { note(path: string, stats?: Stats): false; attach(watcher: FSWatcher): void } {
  const startedAt = Date.now()
  let missed: Map<string, [event: 'add' | 'change', Stats]> | undefined = new Map()
  return {
    note(path, stats) {
      if (missed && stats?.isFile() && stats.ctimeMs > startedAt + 1) {
        missed.set(path, [stats.birthtimeMs > startedAt ? 'add' : 'change', stats])
      }
      return false
    },
    attach(watcher) {
      const forget = (_event: string, path: string): void => void missed?.delete(toPosix(path))
      watcher.on('all', forget).once('ready', () => {
        const files = missed!
        missed = undefined
        watcher.off('all', forget)
        for (const [path, [event, stats]] of files) {
          watcher.emit(event, path, stats)
          watcher.emit('all', event, path, stats)
        }
      })
    },
  }
}

/** It watches nothing until paths are added. */
export async function createWatcher(config: ResolvedConfig): Promise<FileWatcher> {
  const { server, logger } = config
  if (server.watch === null) return new IdleWatcher()
  const catchUp = createCatchUp()
  const ignored = ignoredBy(config)
  const watcher = new (await import('chokidar')).FSWatcher({
    ignoreInitial: true,
    ignorePermissionErrors: true,
    ...server.watch,
    ignored: [...ignored, catchUp.note],
  })
  catchUp.attach(watcher)
  if (hasManyFiles(config.root, ignored[0])) scanInAPause(watcher)
  watcher.on('error', (error) => logger.warnOnce(`Some files are not watched: ${(error as Error).message}`))
  return watcher.setMaxListeners(0) as unknown as FileWatcher
}

/** The root, and what of the public folder and these files lies outside it. */
export const pathsToWatch = ({ root, publicDir }: ResolvedConfig, files: string[]): string[] => [
  root,
  ...[...files, publicDir].filter((path) => path && !isInside(root, path)),
]
