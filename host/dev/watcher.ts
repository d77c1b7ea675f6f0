import { EventEmitter } from 'node:events'
import type { Matcher } from 'chokidar'
import { offerOf } from '../../shared/contracts.ts'
import type { FileWatcher, ResolvedConfig } from '../../shared/types/index.ts'
import { picomatch } from '../../shared/utils/lazy.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { isInside, resolvePath, toPosix } from '../../shared/utils/paths.ts'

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
  const sources = [root, config.publicDir, offerOf(config.plugins, 'devSite')?.(config)?.folder].filter(
    Boolean,
  ) as string[]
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

/** The watcher watches nothing until paths are added. */
export async function createWatcher(config: ResolvedConfig): Promise<FileWatcher> {
  const { server, logger } = config
  if (server.watch === null) return new IdleWatcher()
  const { ProjectWatcher, hasManyFiles } = await import('./project-watcher.ts')
  const ignored = ignoredBy(config)
  const options = { ignoreInitial: true, ignorePermissionErrors: true, ...server.watch, ignored }
  const watcher = new ProjectWatcher(options, hasManyFiles(config.root, ignored[0]))
  watcher.on('error', (error) => logger.warnOnce(`Some files are not watched: ${(error as Error).message}`))
  return watcher.setMaxListeners(0) as unknown as FileWatcher
}

/** The root, and what of the public folder and these files lies outside it. */
export const pathsToWatch = ({ root, publicDir }: ResolvedConfig, files: string[]): string[] => [
  root,
  ...[...files, publicDir].filter((path) => path && !isInside(root, path)),
]
