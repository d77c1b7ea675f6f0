// Playwright follows every request, which slows the servers that send many files. This only evaluates scripts.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { WebSocket } from 'ws'
import { findChromium } from '../../scripts/find-chromium.js'

const FLAGS = [
  '--headless',
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--remote-debugging-port=0',
]
const PATIENCE = 600_000

async function connect(child) {
  let printed = ''
  while (!/ws:\S+\n/.test(printed)) printed += (await once(child.stderr, 'data'))[0]
  child.stderr.resume()
  const socket = new WebSocket(/ws:\S+/.exec(printed)[0])
  await once(socket, 'open')
  const waiting = new Map()
  socket.on('message', (data) => {
    const { id, result } = JSON.parse(data)
    waiting.get(id)?.(result)
  })
  return (method, params, sessionId) =>
    new Promise((resolve) => {
      waiting.set(waiting.size + 1, resolve)
      socket.send(JSON.stringify({ id: waiting.size, method, params, sessionId }))
    })
}

/** Calls `use` with an empty page in a new browser. */
export async function withPage(use) {
  const profile = mkdtempSync(join(tmpdir(), 'bench-chromium-'))
  const flags = [...FLAGS, `--user-data-dir=${profile}`, ...(process.getuid() === 0 ? ['--no-sandbox'] : [])]
  const child = spawn(findChromium(), flags, { stdio: ['ignore', 'ignore', 'pipe'] })
  const send = await connect(child)
  try {
    const { targetId } = await send('Target.createTarget', { url: 'about:blank' })
    const { sessionId } = await send('Target.attachToTarget', { targetId, flatten: true })
    const evaluate = async (expression) =>
      (await send('Runtime.evaluate', { expression, awaitPromise: true, returnByValue: true }, sessionId))?.result
        ?.value
    // A browser that has just started keeps both cores busy for a while.
    await sleep(1500)
    return await use({
      evaluate,
      goto: (url) => send('Page.navigate', { url }, sessionId),
      /** The time at which a condition first holds. A navigation ends a wait in the page, so it is started again. */
      async timeOf(condition) {
        const wait = `new Promise((done) => { const check = () => (${condition}) ? done(Date.now()) : setTimeout(check, 2); check(); setTimeout(done, 5000) })`
        for (const deadline = Date.now() + PATIENCE; Date.now() < deadline; await sleep(5)) {
          const time = await evaluate(wait)
          if (time) return time
        }
        throw new Error(`The page never showed: ${condition}`)
      },
    })
  } finally {
    send('Browser.close')
    await once(child, 'exit')
    rmSync(profile, { recursive: true, force: true, maxRetries: 10 })
  }
}
