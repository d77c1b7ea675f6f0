// Rollup shows a plugin only its own build, though a config file may list several and a page may load them all. The
// watcher that runs them has no public handle, so it is taken from the first task that watches a file. Where that fails,
// as on Rolldown, their files are still followed once a page has asked for them.
import { createRequire } from 'node:module'
import { dirname } from 'node:path'
import type { OutputOptions, RollupWatcherEvent } from 'rollup'
import { resolvePath } from '../../shared/utils/paths.ts'

/** Hears of the builds that a config lists beside the one with `serve()`. */
export interface OtherBuildsListener {
  found(folders: string[]): void
  /** Called before the first of the builds that a change starts, and after the last. */
  running?(isRunning: boolean): void
  /** The error of one of them, or nothing when all work again. */
  failed?(error: unknown): void
}

interface Task {
  outputs: OutputOptions[]
  outputFiles: unknown
  watcher: { tasks: Task[]; emitter: { on(name: 'event', listener: (event: RollupWatcherEvent) => void): unknown } }
  watchFile(...parameters: unknown[]): unknown
}

/** By a build's list of outputs, who waits for its task. */
const waiting = new WeakMap<object, (task: Task) => void>()
const patched = new WeakSet<object>()

function patchTasks(): void {
  for (const [file, loaded] of Object.entries(createRequire(import.meta.url).cache)) {
    const prototype: Task | undefined =
      /[\\/]dist[\\/]shared[\\/]watch\.js$/.test(file) && loaded?.exports.Task?.prototype
    if (!prototype || !prototype.watchFile || patched.has(prototype)) continue
    patched.add(prototype)
    const { watchFile } = prototype
    prototype.watchFile = function (this: Task, ...parameters) {
      const take = waiting.get(this.outputs)
      waiting.delete(this.outputs)
      take?.(this)
      return watchFile.apply(this, parameters)
    }
  }
}

function follow(own: Task, listener: OtherBuildsListener): void {
  const others = own.watcher.tasks.filter((task) => task !== own)
  if (!others.length) return
  const folders = others.flatMap(({ outputs }) =>
    outputs.flatMap(({ dir, file }) => dir ?? (file ? dirname(file) : [])),
  )
  const errors = new Map<Task, unknown>()
  let current: Task | undefined
  listener.found([...new Set(folders.map((folder) => resolvePath(folder)))])
  listener.running?.(true)
  own.watcher.emitter.on('event', (event) => {
    if (event.code === 'START') listener.running?.(true)
    if (event.code === 'BUNDLE_START') current = others.find(({ outputFiles }) => outputFiles === event.output)
    if (current && event.code === 'BUNDLE_END') errors.delete(current)
    if (current && event.code === 'ERROR') errors.set(current, event.error)
    if (event.code !== 'END') return
    current = undefined
    listener.failed?.([...errors.values()][0])
    listener.running?.(false)
  })
}

/** `outputs` is the list in the options of the build with `serve()`. */
export function followOtherBuilds(outputs: object, listener: OtherBuildsListener): void {
  patchTasks()
  waiting.set(outputs, (task) => follow(task, listener))
}
