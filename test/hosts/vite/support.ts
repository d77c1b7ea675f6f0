import * as vite from 'vite'
import { onTestFinished } from 'vitest'
import { createApp } from '../../support/app.ts'
import { currentResult, openPage, resultOf } from '../../support/browser.ts'
import { recordingLogger } from '../../support/http.ts'
import { freePort, serveFolder } from '../../support/static-server.ts'

export const COMMANDS = ['build', 'serve']

/** Not the root, so that a URL which lacks the base, or has it twice, is not found. */
export const BASE = '/site/'

const viteConfig = (project, config) => ({
  root: project.root,
  base: BASE,
  configFile: false,
  cacheDir: project.path('.cache'),
  logLevel: 'silent',
  ...config,
  // On a busy machine Rolldown would warn of slow plugins.
  build: { rolldownOptions: { checks: { bundlerTimings: false } }, ...config.build },
})

async function startVite(project, config) {
  const address = { host: '127.0.0.1', port: await freePort() }
  const server = await vite.createServer(viteConfig(project, { ...config, server: address }))
  onTestFinished(() => server.close())
  await server.listen()
  return server
}

/** Builds or serves an app with Vite, and opens it in Chromium. `warnings` are Vite's and its plugins'. */
export async function openInVite(command, { files, project = createApp(files), config, path = '' }) {
  const logger = { ...recordingLogger(), info() {} }
  const logged = { ...config, customLogger: logger, logLevel: 'warn' }
  if (command === 'build') await vite.build(viteConfig(project, logged))
  const url =
    command === 'build'
      ? await serveFolder(project.path('dist'), { at: BASE })
      : (await startVite(project, logged)).resolvedUrls.local[0]
  const page = await openPage()
  // An edit reaches the page only once Vite's client has connected.
  const connected = command === 'serve' && page.waitForEvent('console', (line) => line.text() === '[vite] connected.')
  await Promise.all([page.goto(url + path), connected])
  await page.evaluate('globalThis.isFirstLoad = true')
  return {
    project,
    page,
    url,
    warnings: logger.lines,
    result: () => resultOf(page),
    current: () => currentResult(page),
    wasReloaded: () => page.evaluate('!globalThis.isFirstLoad'),
  }
}

/** For the end of a main.js that reports again after each update of what it imports. */
export const ACCEPT = '\nif (import.meta.hot) import.meta.hot.accept()'
