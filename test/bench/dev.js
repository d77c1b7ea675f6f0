import { once } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { withPage } from './browser.js'
import { clearCaches, memoryOf, start } from './processes.js'

const EDITS = 5
/** Lets a server finish its background work between two measurements. */
const SETTLE = 1500

export const rendered = (count) =>
  `!window.seen && document.getElementById('part${count - 1}') && document.querySelectorAll('article').length === ${count}`

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address()
  await once(probe.close(), 'close')
  return port
}

/** Starts the server and opens the app, and calls `use` with the time that this took. */
export function withRenderedApp(app, tool, count, use) {
  return withPage(async (page) => {
    const port = await freePort()
    const url = `http://127.0.0.1:${port}/`
    const began = Date.now()
    const server = start(app, [tool.bin, 'dev', '--host', '127.0.0.1', '--port', port])
    try {
      while (!(await fetch(`${url}favicon.ico`, { method: 'HEAD' }).catch(() => false))) {
        if (server.exitCode !== null) throw new Error(`The server of ${tool.home} did not start.`)
        await sleep(10)
      }
      await page.goto(url)
      const time = (await page.timeOf(rendered(count))) - began
      await sleep(SETTLE)
      return await use(time, page, server)
    } finally {
      server.kill()
      await server.ended
    }
  })
}

async function timeEdits(page, file, pattern, textOf, shows) {
  const original = readFileSync(file, 'utf8')
  const times = []
  for (let edit = 1; edit <= EDITS; edit++) {
    const shown = page.timeOf(shows(edit))
    await sleep(SETTLE / 3)
    const saved = Date.now()
    writeFileSync(file, original.replace(pattern, textOf(edit)))
    times.push((await shown) - saved)
  }
  writeFileSync(file, original)
  await page.timeOf(shows(0))
  return times
}

/** One cold and one warm start, with a reload and edits after the warm one. */
export async function measureDev(app, tool, count) {
  clearCaches(app)
  const cold = await withRenderedApp(app, tool, count, (time) => time)
  return withRenderedApp(app, tool, count, async (warm, page, server) => {
    const reloaded = Date.now()
    await page.evaluate('window.seen = true; location.reload()')
    const reload = (await page.timeOf(rendered(count))) - reloaded
    await page.evaluate('window.seen = true')
    const part = `document.getElementById('part102')`
    const script = await timeEdits(
      page,
      join(app, 'src/Part102.tsx'),
      'edit-0',
      (n) => `edit-${n}`,
      (n) => `${part}?.firstChild.textContent.includes('edit-${n}')`,
    )
    const style = await timeEdits(
      page,
      join(app, 'src/Part102.module.css'),
      'order: 0',
      (n) => `order: ${n}`,
      (n) => `${part} && getComputedStyle(${part}).order === '${n}'`,
    )
    if (!(await page.evaluate('window.seen'))) throw new Error(`An edit reloaded the page of ${tool.home}.`)
    return {
      'Cold start (ms)': cold,
      'Warm start (ms)': warm,
      'Reload (ms)': reload,
      'Component saved (ms)': script,
      'CSS module saved (ms)': style,
      'Server memory (MB)': memoryOf(server.pid, 'VmRSS'),
    }
  })
}
