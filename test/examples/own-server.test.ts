import { expect, test } from 'vitest'
import { openPage } from '../support/browser.ts'
import { startNode } from '../support/cli.ts'
import { copyExample } from '../support/project.ts'

test('a plain Node server gets CSS imports and their hot updates from one adapter', async () => {
  const project = copyExample('own-server')
  const server = startNode(project, ['server.js'], { PORT: '0' })
  await expect.poll(() => server.output).toMatch(/^http.*\n/)
  const page = await openPage(server.output.trim())
  const look = () =>
    page.evaluate(
      `[getComputedStyle(document.querySelector('h1')).color, getComputedStyle(document.querySelector('p')).fontStyle]`,
    )
  expect(await look()).toEqual(['rgb(0, 128, 128)', 'italic'])
  await page.evaluate('globalThis.samePage = true')
  project.write({ 'src/main.css': 'h1 { color: red }' })
  await expect.poll(look).toEqual(['rgb(255, 0, 0)', 'italic'])
  expect([await page.evaluate('globalThis.samePage'), page.errors]).toEqual([true, []])
})
