// Chokidar scans the whole project before it reports changes, which would delay the first page. So the server does not
// wait for that scan, and in a large project puts it off until the event loop is idle. The files that changed before
// the scan reached them are reported when it ends.
import { readdirSync, type Stats } from 'node:fs'
import { performance } from 'node:perf_hooks'
import { setTimeout as delay } from 'node:timers/promises'
import { FSWatcher, type ChokidarOptions, type Matcher } from 'chokidar'
import { picomatch } from '../../shared/utils/lazy.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { isInside, relativePath, resolvePath, toPosix } from '../../shared/utils/paths.ts'
import { Poller } from './poller.ts'

/** Up to this many files and folders, a scan costs too little to put off. */
const FEW_FILES = 500
const IDLE_MS = 700
const MAX_UTILIZATION = 0.15
const MAX_WAIT_MS = 10_000

export function hasManyFiles(root: string, isIgnored: (path: string) => boolean): boolean {
  const folders = [root]
  let count = 0
  for (const folder of folders) {
    try {
      const entries = readdirSync(folder, { withFileTypes: true })
      if ((count += entries.length) > FEW_FILES) return true
      for (const entry of entries) {
        if (entry.isDirectory() && !isIgnored(`${folder}/${entry.name}`)) folders.push(`${folder}/${entry.name}`)
      }
    } catch {
      // The watcher reports a folder that it cannot read.
    }
  }
  return false
}

async function untilIdle(): Promise<void> {
  const deadline = performance.now() + MAX_WAIT_MS
  let before
  do {
    before = performance.eventLoopUtilization()
    await delay(IDLE_MS, undefined, { ref: false })
  } while (performance.eventLoopUtilization(before).utilization > MAX_UTILIZATION && performance.now() < deadline)
}

export class ProjectWatcher extends FSWatcher {
  /** The calls of `add` and `unwatch` that wait for the server to be idle. */
  #deferred?: (() => unknown)[]
  readonly #isUnwanted: (path: string) => boolean
  readonly #takesGlobs: boolean
  /** Chokidar watches the folder of each glob that was added. Of its files, only those that match are reported. */
  readonly #globs: { folder: string; matches(path: string): boolean }[] = []
  readonly #plainPaths: string[] = []
  readonly #poller = new Poller((event, path) => {
    if (this.#isUnwanted(path)) return
    this.emit(event, path)
    this.emit('all', event, path)
  })

  constructor(
    options: ChokidarOptions & { ignored: Matcher[]; disableGlobbing?: boolean },
    defersScan: boolean,
    isUnwanted: (path: string) => boolean,
  ) {
    const startedAt = Date.now()
    let missed: Map<string, [event: 'add' | 'change', Stats]> | undefined = new Map()
    // It ignores nothing. With `ignoreInitial`, only an `ignored` function gets to see the files of the first scan.
    function noteIfChanged(path: string, stats?: Stats): false {
      if (missed && stats?.isFile() && stats.ctimeMs > startedAt + 1) {
        missed.set(path, [stats.birthtimeMs > startedAt ? 'add' : 'change', stats])
      }
      return false
    }
    super({ ...options, ignored: [...options.ignored, noteIfChanged] })
    this.#isUnwanted = isUnwanted
    this.#takesGlobs = options.disableGlobbing === false
    this.on('all', (_event, path) => this.#poller.acknowledge(toPosix(path)))

    const forget = (_event: string, path: string): void => void missed?.delete(toPosix(path))
    this.on('all', forget).once('ready', () => {
      const files = missed!
      missed = undefined
      this.off('all', forget)
      for (const [path, [event, stats]] of files) {
        this.emit(event, path, stats)
        this.emit('all', event, path, stats)
      }
    })
    if (defersScan) void this.#deferUntilIdle()
  }

  override add(paths: string | string[]): FSWatcher {
    const plain = this.#takesGlobs ? toArray(paths).map((path) => this.#withoutGlob(path)) : paths
    // A hook may still be at work when the server closes.
    this.#whenIdle(() => this.closed || super.add(plain))
    return this
  }

  poll(path: string): void {
    if (!this.#isUnwanted(path)) this.#poller.add(path)
  }

  override emit(event: any, ...details: any[]): boolean {
    const path = /^(?:add|change|unlink|all)$/.test(event) && details[event === 'all' ? 1 : 0]
    return path && this.#globs.length && this.#missesGlobs(resolvePath(path))
      ? false
      : super.emit(event, ...(details as []))
  }

  override close(): Promise<void> {
    this.#poller.close()
    return super.close()
  }

  #withoutGlob(path: string): string {
    const { isGlob, base, glob } = picomatch().scan(toPosix(path))
    const folder = resolvePath(isGlob ? base : path)
    if (isGlob) {
      const matches = picomatch()(glob, { dot: true })
      this.#globs.push({ folder, matches: (file) => matches(relativePath(folder, file)) })
    } else this.#plainPaths.push(folder)
    return folder
  }

  #missesGlobs(file: string): boolean {
    const around = this.#globs.filter(({ folder }) => isInside(folder, file))
    const isWanted =
      this.#plainPaths.some((path) => isInside(path, file)) || around.some(({ matches }) => matches(file))
    return around.length > 0 && !isWanted
  }

  override unwatch(paths: string | string[]): FSWatcher {
    for (const path of toArray(paths)) this.#poller.delete(resolvePath(path))
    this.#whenIdle(() => super.unwatch(paths))
    return this
  }

  #whenIdle(call: () => unknown): void {
    if (this.#deferred) this.#deferred.push(call)
    else call()
  }

  async #deferUntilIdle(): Promise<void> {
    const calls: (() => unknown)[] = (this.#deferred = [])
    await untilIdle()
    this.#deferred = undefined
    if (!this.closed) for (const call of calls) call()
  }
}
