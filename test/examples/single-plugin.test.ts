import { expect, test } from 'vitest'
import { openPage } from '../support/browser.ts'
import { ROLLUP_CLI, succeed } from '../support/cli.ts'
import { copyExample } from '../support/project.ts'
import { serveFolder } from '../support/static-server.ts'

test('an existing build shows its image, wherever it is served', async () => {
  const project = copyExample('single-plugin')
  await succeed(project, [ROLLUP_CLI, '-c'])
  const page = await openPage(await serveFolder(project.root, { at: '/some/where/' }))
  await expect.poll(() => page.evaluate(() => document.querySelector('img').naturalWidth)).toBe(96)
  expect(await page.getAttribute('img', 'src')).toMatch(/\/some\/where\/dist\/assets\/star-.*\.svg$/)
})
