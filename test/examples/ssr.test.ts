import { expect, test } from 'vitest'
import { openPage } from '../support/browser.ts'
import { CLI, startNode, succeed } from '../support/cli.ts'
import { copyExample } from '../support/project.ts'
import { serveFolder } from '../support/static-server.ts'

async function startExpress(project, ...flags) {
  const running = startNode(project, ['server.js', ...flags], { PORT: '0' })
  await expect.poll(() => running.output, { timeout: 60_000 }).toMatch(/http:\S+\s/)
  return /http:\S+/.exec(running.output)[0]
}

const looksOf = (page) =>
  page.evaluate(() => ({
    text: document.querySelector('button').textContent,
    color: getComputedStyle(document.querySelector('button')).backgroundColor,
    width: getComputedStyle(document.body).maxWidth,
    hasLogo: document.querySelector('img').naturalWidth > 0,
  }))

/** Checks the page without scripts and then hydrated, and gives it after one click. */
async function expectRenderedAndHydrated(url) {
  const looks = { text: 'Count: 0', color: 'rgb(190, 40, 40)', width: '640px', hasLogo: true }
  const bare = await openPage(url, { javaScriptEnabled: false })
  expect(await looksOf(bare)).toEqual(looks)
  await bare.click('text=About')
  expect(await bare.textContent('h1')).toBe('About')

  const page = await openPage()
  page.on('console', (message) => message.type() === 'warning' && page.errors.push(message.text()))
  await page.goto(url)
  await page.click('button')
  expect([await looksOf(page), page.errors]).toEqual([{ ...looks, text: 'Count: 1' }, []])
  return page
}

test('in dev it renders styled, hydrates, takes hot updates and gets over an error', async () => {
  const project = copyExample('ssr')
  const url = await startExpress(project, '--dev')
  const page = await expectRenderedAndHydrated(url)
  const rendered = async () => (await fetch(url)).text()
  const source = project.read('src/Home.tsx')

  project.write({
    'src/Home.tsx': source.replace('Count:', 'Clicks:'),
    'src/Home.module.css': project.read('src/Home.module.css').replace('190, 40, 40', '0, 90, 0'),
  })
  await expect.poll(() => looksOf(page)).toMatchObject({ text: 'Clicks: 1', color: 'rgb(0, 90, 0)' })
  expect(await page.locator('style').count()).toBe(2)
  expect(await rendered()).toMatch(/0, 90, 0[^]*Clicks:/)
  expect(page.errors).toEqual([])

  project.write({ 'src/Home.tsx': source.replace('</button>', '</oops>') })
  await expect.poll(rendered).toMatch(/src\/Home\.tsx:12:9/)
  project.write({ 'src/Home.tsx': source.replace('Count:', 'Fixed:') })
  await expect.poll(rendered).toContain('Fixed:')
  await expect.poll(() => page.textContent('button')).toBe('Fixed: 1')
})

test('it runs from its production build', async () => {
  const project = copyExample('ssr')
  await succeed(project, [CLI, 'build'])
  expect(project.list('dist/server')).toEqual(['entry-server.js'])
  const url = await startExpress(project)
  await expectRenderedAndHydrated(url)
  expect((await fetch(`${url}nowhere`)).status).toBe(404)
})

test('it is pre-rendered to static HTML, from a build on Rolldown', async () => {
  const project = copyExample('ssr')
  await succeed(project, [CLI, 'build', '--bundler', 'rolldown'])
  await succeed(project, ['prerender.js'])
  await expectRenderedAndHydrated(await serveFolder(project.path('dist/static')))
})
