import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'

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

/** The CPU time that all threads of a process have used, in ms. Linux counts it in hundredths of a second. */
export function cpuTimeOf(pid) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ').slice(11)
  return (Number(user) + Number(system)) * 10
}

export function start(app, args) {
  const child = spawn(process.execPath, args, { cwd: app, stdio: 'ignore' })
  return Object.assign(child, { ended: once(child, 'exit') })
}

/** Starts a process whose `output` is kept. `prints` waits for a match in it, and fails at an error of Rollup's. */
export function startTalking(app, args) {
  const child = spawn(process.execPath, args, {
    cwd: app,
    env: { ...process.env, FORCE_COLOR: undefined, NO_COLOR: '1' },
  })
  const ended = once(child, 'exit')
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (child.output += text))
  return Object.assign(child, {
    output: '',
    stop: () => (child.kill(), ended),
    async prints(pattern) {
      for (const deadline = Date.now() + 600_000; Date.now() < deadline; await sleep(2)) {
        if (child.exitCode !== null || child.signalCode || child.output.includes('[!]')) break
        if (pattern.test(child.output)) return pattern.exec(child.output)
      }
      throw new Error(`${app} never printed ${pattern}:\n${child.output}`)
    },
  })
}

export function clearCaches(app) {
  const modules = join(app, 'node_modules')
  for (const name of readdirSync(modules)) if (name.startsWith('.')) rmSync(join(modules, name), { recursive: true })
}
