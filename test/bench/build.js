import { once } from 'node:events'
import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import express from 'express'
import { withPage } from './browser.js'
import { rendered } from './dev.js'
import { clearCaches, memoryOf, start } from './processes.js'

function gzippedSize(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((name) => /\.(?:js|css)$/.test(name))
  return files.reduce((sum, name) => sum + gzipSync(readFileSync(join(folder, name))).length, 0)
}

export async function timeBuild(app, tool) {
  const began = performance.now()
  const build = start(app, [tool.bin, ...(tool.args ?? ['build'])])
  let peak = 0
  const sampling = setInterval(() => (peak = Math.max(peak, memoryOf(build.pid, 'VmHWM'))), 20)
  const [status] = await build.ended
  const time = performance.now() - began
  clearInterval(sampling)
  if (status !== 0) throw new Error(`The build of ${tool.home} failed.`)
  return { time, peak }
}

/** One build with no cache. */
export async function measureBuild(app, tool) {
  clearCaches(app)
  rmSync(join(app, 'dist'), { recursive: true, force: true })
  const { time, peak } = await timeBuild(app, tool)
  return {
    'Build (ms)': time,
    'Peak memory (MB)': peak,
    'JS and CSS, gzipped (kB)': gzippedSize(join(app, 'dist')) / 1000,
  }
}

/** Throws unless the built app shows all its components. */
export async function checkBuild(app, count) {
  const server = express()
    .use(express.static(join(app, 'dist')))
    .listen(0, '127.0.0.1')
  await once(server, 'listening')
  await withPage(async (page) => {
    await page.goto(`http://127.0.0.1:${server.address().port}/`)
    await page.timeOf(rendered(count))
  }).finally(() => server.close())
}
