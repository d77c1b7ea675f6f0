import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { CHECKOUT } from './project.ts'

export const CLI = join(CHECKOUT, 'dist/cli.js')
export const ROLLUP_CLI = join(CHECKOUT, 'node_modules/rollup/dist/bin/rollup')

/** Starts a Node script in a project, and ends it with the test. */
export function startNode(project, args, env = {}, node = process.execPath) {
  const child = spawn(node, args, {
    cwd: project.root,
    stdio: ['pipe', 'pipe', 'pipe', ...(env.TEST_ANSWERS_READY ? ['ipc'] : [])],
    env: { ...process.env, FORCE_COLOR: undefined, NO_COLOR: '1', ...env },
  })
  const running = { child, output: '', exited: once(child, 'close').then(([status]) => status) }
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (running.output += chunk))
  onTestFinished(async () => {
    child.kill()
    await running.exited
  })
  return running
}

/** Starts a script that runs Rollup's watcher. After a build, `save(changes)` waits until it is ready, and saves once. */
export function startWatching(project, args) {
  const preload = new URL('watchers-ready.js', import.meta.url).href
  const running = startNode(project, ['--import', preload, ...args], { TEST_ANSWERS_READY: '1' })
  return Object.assign(running, {
    async save(changes) {
      running.child.send('ready?')
      await once(running.child, 'message')
      project.write(changes)
    },
  })
}

/** Runs a Node script to its end. */
export async function runNode(project, args, env) {
  const running = startNode(project, args, env)
  return { status: await running.exited, output: running.output }
}

/** Runs a Node script that must succeed, and gives what it printed. */
export async function succeed(project, args, env) {
  const { status, output } = await runNode(project, args, env)
  expect(status, output).toBe(0)
  return output
}

/** Starts `rollup-web dev` or `preview` on a free port, and adds the URL that it prints. */
export async function startCli(project, args, cli = CLI, env = {}) {
  const running = startNode(project, [cli, ...args, '--host', '127.0.0.1', '--port', '0'], env)
  await expect.poll(() => running.output, { timeout: 60_000 }).toMatch(/http:\/\/127\.0\.0\.1:\d+\S*\s/)
  return Object.assign(running, { url: /http:\/\/127\.0\.0\.1:\d+\S*/.exec(running.output)[0] })
}
