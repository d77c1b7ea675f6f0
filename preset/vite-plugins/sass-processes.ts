import type { ChildProcess } from 'node:child_process'
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import type { Socket } from 'node:net'
import type { Plugin } from '../../shared/types/plugin.ts'

const builds = new Set<object>()
const compilers = new Set<ChildProcess>()

function onChildProcess(message: unknown): void {
  const child = (message as { process: ChildProcess }).process
  child.once('spawn', () => child.spawnargs.includes('--embedded') && compilers.add(child))
  child.once('exit', () => compilers.delete(child))
}

function tellCompilers(method: 'ref' | 'unref'): void {
  for (const child of compilers) for (const handle of [child, ...child.stdio]) (handle as Socket | null)?.[method]()
}

/**
 * The `preprocessCSS` of Vite starts a Sass compiler that only Vite's own build stops. This keeps such a process from
 * holding Node open once no build is running.
 */
export function releaseSassProcesses(): Plugin {
  const plugin: Plugin = {
    name: 'web:sass-processes',
    buildStart() {
      if (!builds.size) subscribe('child_process', onChildProcess)
      builds.add(plugin)
      tellCompilers('ref')
    },
    buildEnd() {
      if (!builds.delete(plugin) || builds.size) return
      unsubscribe('child_process', onChildProcess)
      tellCompilers('unref')
    },
  }
  return plugin
}
