import { EventEmitter } from 'node:events'
import { existsSync } from 'node:fs'
import type { Matcher } from 'chokidar'
import { offerOf } from '../../shared/contracts.ts'
import type { FileWatcher, ResolvedConfig } from '../../shared/types/index.ts'
import { picomatch } from '../../shared/utils/lazy.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { isInNodeModules, isInside, resolvePath, toPosix } from '../../shared/utils/paths.ts'

const NEVER_WATCHED = /\/(?:\.git|node_modules|test-results)(?:\/|$)/
/** The folders that hold packages, in pnpm's layout too. */
const HOLDS_PACKAGES = /\/node_modules(?:\/@[^/]+|\/\.pnpm(?:\/[^/]+)?)?$/

export interface ServerWatcher extends FileWatcher {
  /** Follows a path that `add` cannot: one in node_modules, one that is missing, or the names in one folder. */
  poll?(path: string): void
}

/** The root is watched as a whole, apart from its packages. */
export const isWatchedWithRoot = (path: string, root: string): boolean =>
  path === root || (path.startsWith(`${root}/`) && !isInNodeModules(path.slice(root.length)))

/** Watches a path outside the root's own files, whether or not it exists. */
export function watchPath(watcher: ServerWatcher | undefined, path: string): void {
  watcher?.poll?.(path)
  if (!watcher?.poll || existsSync(path)) watcher?.add(path)
}

/** `server.watch: null`. Plugins can still listen to it, and emit events on it. */
class IdleWatcher extends EventEmitter implements FileWatcher {
  add = (): this => this
  unwatch = (): this => this
  getWatched = (): Record<string, string[]> => ({})
  close = async (): Promise<void> => {}
}

interface Ignored {
  isIgnored(path: string): boolean
  /** The same without the folders that are merely too large to scan. */
  isUnwanted(path: string): boolean
  others: Matcher[]
}

/** Configs write `ignored` as globs, which chokidar no longer takes. One that starts with `!` makes an exception. */
function ignoredBy(config: ResolvedConfig): Ignored {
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
  const leadsToException = (path: string): boolean => exceptions.length > 0 && HOLDS_PACKAGES.test(path)
  const outDirs = Object.values(environments).map(({ build }) => resolvePath(root, build.outDir))
  // An output folder may also hold the hand-written page.
  const sources = [root, config.publicDir, offerOf(config.plugins, 'devSite')?.(config)?.folder].filter(
    Boolean,
  ) as string[]
  const isOutputOnly = (folder: string): boolean => !sources.some((source) => isInside(folder, source))
  const written = [cacheDir, ...outDirs.filter(isOutputOnly)].map((folder) => `${folder}/`)

  const isUnwanted = (path: string): boolean =>
    !isExcepted(path) && (written.some((folder) => `${path}/`.startsWith(folder)) || isListed(path))

  function isIgnored(nativePath: string): boolean {
    const path = toPosix(nativePath)
    if (isExcepted(path) || leadsToException(path)) return false
    // The project itself may lie in a folder with one of these names.
    const own = `${path}/`.startsWith(`${root}/`) ? path.slice(root.length) : path
    return NEVER_WATCHED.test(own) || isUnwanted(path)
  }
  const others = given.filter((entry) => typeof entry !== 'string')
  const isListedOtherwise = (path: string): boolean =>
    others.some((entry) => (entry instanceof RegExp ? entry.test(path) : typeof entry === 'function' && entry(path)))
  return { isIgnored, isUnwanted: (path) => isUnwanted(path) || isListedOtherwise(path), others }
}

/** The watcher watches nothing until paths are added. */
export async function createWatcher(config: ResolvedConfig): Promise<ServerWatcher> {
  const { server, logger } = config
  if (server.watch === null) return new IdleWatcher()
  const { ProjectWatcher, hasManyFiles } = await import('./project-watcher.ts')
  const { isIgnored, isUnwanted, others } = ignoredBy(config)
  const ignored = [isIgnored, ...others]
  const options = { ignoreInitial: true, ignorePermissionErrors: true, ...server.watch, ignored }
  const watcher = new ProjectWatcher(options, hasManyFiles(config.root, isIgnored), isUnwanted)
  watcher.on('error', (error) => logger.warnOnce(`Some files are not watched: ${(error as Error).message}`))
  return watcher.setMaxListeners(0) as unknown as ServerWatcher
}

/** Watches the root, the public folder, and these files wherever they lie. */
export function watchProject(watcher: ServerWatcher, { root, publicDir }: ResolvedConfig, files: string[]): void {
  watcher.add([root, ...(publicDir && !isInside(root, publicDir) ? [publicDir] : [])])
  for (const file of files) if (!isWatchedWithRoot(file, root)) watchPath(watcher, file)
}
