import { expect, test } from 'vitest'
import overlayCode from '../../../host/client/overlay.ts?bundle'
import { openPage } from '../../support/browser.ts'
import { startServer } from '../../support/http.ts'

const ERROR = {
  message: 'Unexpected <img src=x onerror="globalThis.ran = true">',
  plugin: 'web:css',
  frame: '1: <b>\n   ^',
  stack: '    at parse (/app/my lib.js:7:9)\n    at node:internal/x:1:1',
  loc: { file: '/app/C# & a.css', line: 1, column: 2 },
}

test('the overlay shows text as text under a strict CSP, opens files, closes, and loads in a worker', async () => {
  const opened = []
  const scripts = {
    '/overlay.js': overlayCode,
    '/worker.js': `import * as o from './overlay.js'; o.showOverlay({}); o.clearOverlay(); postMessage('no throw')`,
  }
  const { url } = await startServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://localhost')
    if (pathname === '/app/__open-in-editor') opened.push(searchParams.get('file'))
    response.setHeader('content-security-policy', "default-src 'self'; style-src 'nonce-abc'")
    response.setHeader('content-type', pathname in scripts ? 'text/javascript' : 'text/html')
    response.end(scripts[pathname] ?? '<p>page')
  })
  const page = await openPage(url)
  const show = () =>
    page.evaluate(`import('/overlay.js').then((o) => o.showOverlay(${JSON.stringify(ERROR)}, '/app/'))`)
  const overlay = page.locator('vite-error-overlay')
  await show()
  await show()
  expect(await overlay.count()).toBe(1)
  expect(await overlay.locator('pre').allTextContents()).toEqual([
    `[web:css] ${ERROR.message}`,
    '/app/C# & a.css:1:3',
    ERROR.frame,
    ERROR.stack,
  ])
  expect(await overlay.evaluate((element) => getComputedStyle(element).position)).toBe('fixed')

  for (const link of await overlay.locator('.file-link').all()) await link.click()
  await expect.poll(() => opened).toEqual(['/app/C# & a.css:1:3', '/app/my lib.js:7:9'])
  await page.keyboard.press('Escape')
  expect(await overlay.count()).toBe(0)
  await show()
  await page.mouse.click(2, 2)
  expect(await overlay.count()).toBe(0)

  const inWorker = `new Promise((resolve) => new Worker('/worker.js', { type: 'module' }).onmessage = ({ data }) => resolve(data))`
  expect(await page.evaluate(inWorker)).toBe('no throw')
  expect(page.errors).toEqual([])
})
