import { watch } from 'chokidar'
import type { Logger } from '../../shared/types/logger.ts'
import { isInside, relativePath, toPosix } from '../../shared/utils/paths.ts'
import type { BuildState } from './build-state.ts'
import type { Site } from './site.ts'

/** A save can be several writes, and another build can write several files. */
const SETTLE_MS = 50
const NEVER_WATCHED = /(?:^|\/)(?:node_modules|\.git)(?:\/|$)|\.map$/

/** Keeps pages up to date with files that Rollup does not watch. */
export interface StaticWatcher {
  /** Follows a file that has been served. Only those can be stale in a page, so a large folder costs nothing. */
  add(file: string): void
  close(): Promise<void>
}

/** `paths` are the files and folders of the `watch` option. */
export async function watchStaticFiles(
  paths: string[],
  site: Site,
  state: BuildState,
  logger: Logger,
): Promise<StaticWatcher> {
  const changed = new Set<string>()
  let timer: NodeJS.Timeout | undefined

  function tellPages(): void {
    const stylesheets = site.refresh()
    // For a file that the history tracks, `refresh` has decided: often nothing to do, or only a stylesheet to swap.
    const mustReload = [...changed].some((file) => !site.history.knows(file))
    changed.clear()
    state.refresh(mustReload ? undefined : stylesheets)
  }
  function schedule(): void {
    clearTimeout(timer)
    timer = setTimeout(() => state.whenIdle(tellPages), SETTLE_MS)
  }
  const warn = (error: unknown): void => logger.warn(`serve() cannot watch a file: ${(error as Error).message}`)

  // The first event for a file catches an edit between serving it and the start of its watching.
  const served = watch([]).on('all', schedule).on('error', warn)
  const ignored = (file: string): boolean =>
    !paths.some(
      (path) => isInside(file, path) || (isInside(path, file) && !NEVER_WATCHED.test(relativePath(path, file))),
    )
  const named = watch(paths, { ignoreInitial: true, ignored }).on('error', warn)
  for (const event of ['add', 'change', 'unlink'] as const) {
    named.on(event, (file) => {
      changed.add(toPosix(file))
      schedule()
    })
  }
  if (paths.length) await new Promise<void>((resolve) => named.once('ready', resolve))

  return {
    add: (file) => void (served.closed || served.add(file)),
    async close() {
      clearTimeout(timer)
      await Promise.all([served.close(), named.close()])
    },
  }
}
