import { readdirSync } from 'node:fs'
import { performance } from 'node:perf_hooks'
import { setTimeout as delay } from 'node:timers/promises'
import type { FSWatcher } from 'chokidar'

/** Up to this many files and folders, a scan costs too little to put off. */
const FEW_FILES = 500
const PAUSE_MS = 700
const MOST_BUSY = 0.15
const LONGEST_WAIT_MS = 10_000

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

async function pause(): Promise<void> {
  const deadline = performance.now() + LONGEST_WAIT_MS
  let before
  do {
    before = performance.eventLoopUtilization()
    await delay(PAUSE_MS, undefined, { ref: false })
  } while (performance.eventLoopUtilization(before).utilization > MOST_BUSY && performance.now() < deadline)
}

/** Holds back what a watcher is told to watch until the server has a pause, so that its scan delays no page. */
export function scanInAPause(watcher: FSWatcher): void {
  const held: (() => unknown)[] = []
  let isHolding = true
  for (const name of ['add', 'unwatch'] as const) {
    const call = watcher[name].bind(watcher)
    watcher[name] = (paths) => (isHolding ? (held.push(() => call(paths)), watcher) : call(paths))
  }
  void pause().then(() => {
    isHolding = false
    if (!watcher.closed) for (const call of held.splice(0)) call()
  })
}
