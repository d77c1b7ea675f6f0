import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'

/** A field of /proc/PID/status in MB, summed over a process and its descendants. */
export function memoryOf(pid, field) {
  try {
    const own = Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean)
    return children.reduce((sum, child) => sum + memoryOf(child, field), own)
  } catch {
    // It has just ended.
    return 0
  }
}

export function start(app, args) {
  const child = spawn(process.execPath, args, { cwd: app, stdio: 'ignore' })
  return Object.assign(child, { ended: once(child, 'exit') })
}

export function clearCaches(app) {
  const modules = join(app, 'node_modules')
  for (const name of readdirSync(modules)) if (name.startsWith('.')) rmSync(join(modules, name), { recursive: true })
}
