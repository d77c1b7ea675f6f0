import { onTestFinished } from 'vitest'
import { launchChromium } from '../../scripts/find-chromium.js'

/** Opens a URL in a new page that closes with the test. `page.errors` gathers uncaught and logged errors. */
export async function openPage(url, contextOptions = {}) {
  // One browser a process; it exits with the process.
  const browser = await (globalThis.testBrowser ??= launchChromium())
  const context = await browser.newContext(contextOptions)
  onTestFinished(() => context.close())
  const page = Object.assign(await context.newPage(), { errors: [] })
  page.on('pageerror', (error) => page.errors.push(error.message))
  page.on('console', (message) => {
    if (message.type() === 'error' && !message.location().url.endsWith('/favicon.ico')) page.errors.push(message.text())
  })
  if (url) await page.goto(url)
  return page
}

/** Waits until the page has set `globalThis.result`, and gives it. */
export async function resultOf(page) {
  await page.waitForFunction('globalThis.result !== undefined', null, { polling: 20 }).catch((error) => {
    throw new Error(`The page reported no result. Its errors: ${page.errors.join('\n') || 'none'}`, { cause: error })
  })
  return page.evaluate('globalThis.result')
}

/** The page's result right now, for `expect.poll`. A page that is reloading has none. */
export const currentResult = (page) => page.evaluate('globalThis.result').catch(() => undefined)
