import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'

// The headless shell opens a page in a third of the time.
const NAMES = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome', 'chrome.exe']

/** The browser for tests: `CHROMIUM`, else one on the PATH, else Playwright's download. */
export function findChromium() {
  if (process.env.CHROMIUM) return process.env.CHROMIUM
  const folders = (process.env.PATH ?? '').split(delimiter)
  const onPath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)))
  return [...onPath, chromium.executablePath()].find((file) => existsSync(file))
}

export const chromiumOptions = () => ({ executablePath: findChromium(), args: ['--disable-gpu', '--disable-quic'] })

/** `TEST_BROWSER` is the address of one that runs already, outside Wine. */
export const launchChromium = () =>
  process.env.TEST_BROWSER ? chromium.connect(process.env.TEST_BROWSER) : chromium.launch(chromiumOptions())
