/** Drives a stock Firefox over WebDriver BiDi. Playwright cannot: it needs a patched build. */
import { spawn } from 'node:child_process'
import { EventEmitter, once } from 'node:events'
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { onTestFinished, vi } from 'vitest'
import { WebSocket } from 'ws'

/** Tests open 127.0.0.1 by number. With no names and no proxy, Firefox's own services reach nothing. */
const PREFERENCES = {
  'network.dns.disabled': true,
  'network.proxy.type': 0,
  'network.trr.mode': 5,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
}

function findFirefox() {
  const folders = (process.env.PATH ?? '').split(delimiter)
  const onPath = ['firefox-esr', 'firefox', 'firefox.exe'].flatMap((name) => folders.map((dir) => join(dir, name)))
  const file = process.env.FIREFOX ?? onPath.find((each) => existsSync(each))
  if (file && existsSync(file)) return file
  throw new Error('Firefox was not found. Install it (`apt-get install firefox-esr`), or set FIREFOX to its path.')
}

/** `send` runs a command and gives its result. Events are emitted under their method's name. */
async function connect(url) {
  const socket = new WebSocket(url)
  await once(socket, 'open')
  const events = new EventEmitter()
  socket.on('message', (data) => {
    const message = JSON.parse(data)
    events.emit(String(message.id ?? message.method), message)
  })
  let lastId = 0
  async function send(method, params = {}) {
    const id = ++lastId
    socket.send(JSON.stringify({ id, method, params }))
    const [{ type, result, message }] = await once(events, String(id))
    if (type === 'error') throw new Error(`${method} failed: ${message}`)
    return result
  }
  return { events, send }
}

/** Opens a URL in a tab that closes with the test. `page.errors` gathers uncaught and logged errors. */
async function openPage({ events, send }, url) {
  const { context } = await send('browsingContext.create', { type: 'tab' })
  const errors = []
  const onLog = ({ params }) =>
    params.source.context === context && params.level === 'error' && errors.push(params.text)
  events.on('log.entryAdded', onLog)
  onTestFinished(async () => {
    events.off('log.entryAdded', onLog)
    await send('browsingContext.close', { context })
  })
  await send('browsingContext.navigate', { context, url, wait: 'complete' })

  /** Calls a function in the page. Its arguments and its result travel as JSON. */
  async function evaluate(run, ...args) {
    const expression = `(async () => JSON.stringify(await (${run})(...${JSON.stringify(args)}) ?? null))()`
    const answer = await send('script.evaluate', { expression, target: { context }, awaitPromise: true })
    if (answer.type === 'exception') throw new Error(`${answer.exceptionDetails.text}\n${errors.join('\n')}`)
    return JSON.parse(answer.result.value)
  }
  return { errors, evaluate }
}

export async function launchFirefox() {
  const file = findFirefox()
  const profile = mkdtempSync(join(tmpdir(), 'web-firefox-'))
  const lines = Object.entries(PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});\n`)
  writeFileSync(join(profile, 'user.js'), lines.join(''))
  const child = spawn(file, ['--headless', '--no-remote', '--profile', profile, '--remote-debugging-port', '0'], {
    stdio: ['ignore', 'ignore', 'pipe'],
  })
  const exited = once(child, 'exit')
  async function close() {
    child.kill()
    await exited
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 })
  }

  let output = ''
  child.stderr.on('data', (chunk) => (output += chunk))
  try {
    const url = await vi.waitUntil(() => /BiDi listening on (ws:\S+)\s/.exec(output)?.[1], { timeout: 60_000 })
    const session = await connect(`${url}/session`)
    await session.send('session.new', { capabilities: {} })
    await session.send('session.subscribe', { events: ['log.entryAdded'] })
    return { open: (page) => openPage(session, page), close }
  } catch (error) {
    await close()
    throw new Error(`Firefox did not start. It printed:\n${output}`, { cause: error })
  }
}
