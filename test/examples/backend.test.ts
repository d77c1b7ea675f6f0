import { expect, test } from 'vitest'
import { startDev } from '../support/app.ts'
import { openPage } from '../support/browser.ts'
import { ROLLUP_CLI, startNode, succeed } from '../support/cli.ts'
import { copyExample } from '../support/project.ts'
import { freePort } from '../support/static-server.ts'

async function openBackend(project, args) {
  const backend = startNode(project, ['server.js', ...args], { PORT: '0' })
  await expect.poll(() => backend.output).toMatch(/^http.*\n/)
  const page = await openPage(backend.output.trim())
  await expect.poll(() => look(page)).toEqual(['rgb(0, 128, 128)', 12, ' And from the bundle'])
  return page
}

const look = (page) =>
  page.evaluate(() => [
    getComputedStyle(document.querySelector('h1')).color,
    document.querySelector('img')?.naturalWidth,
    document.querySelector('p').textContent,
  ])

test("another server's page loads the entry from the dev server, with hot updates", async () => {
  const project = copyExample('backend')
  const port = await freePort()
  const origin = `http://127.0.0.1:${port}`
  await startDev(project, { configFile: project.path('rollup.config.js'), server: { port, origin } })
  const page = await openBackend(project, [origin])
  await page.evaluate('globalThis.samePage = true')
  project.write({
    'src/main.css': 'h1 { color: red }',
    'src/main.js': project.read('src/main.js').replace('And from', 'Hot from'),
  })
  await expect.poll(() => look(page)).toEqual(['rgb(255, 0, 0)', 12, ' Hot from the bundle'])
  expect(await page.evaluate('globalThis.samePage')).toBe(true)
})

test('in production it finds the files in the manifest', async () => {
  const project = copyExample('backend')
  await succeed(project, [ROLLUP_CLI, '-c'])
  expect((await openBackend(project, [])).errors).toEqual([])
})
