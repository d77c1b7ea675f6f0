// `npm run test:firefox`. test/examples looks closer at the same apps, in Chromium.
import { readFileSync } from 'node:fs'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { startDev } from '../support/app.ts'
import { CLI, ROLLUP_CLI, startCli, startNode, succeed } from '../support/cli.ts'
import { copyExample, createProject } from '../support/project.ts'
import { htmlPage } from '../support/samples.ts'
import { freePort, serveFolder } from '../support/static-server.ts'
import { launchFirefox } from './browser.ts'

let firefox
beforeAll(async () => void (firefox = await launchFirefox()))
afterAll(() => firefox?.close())

const edit = (project, name, from, to) => project.write({ [name]: project.read(name).replace(from, to) })
const text = (selector) => document.querySelector(selector).textContent
const style = (selector, name) => getComputedStyle(document.querySelector(selector))[name]
const imageWidth = () => document.querySelector('img').naturalWidth
const click = () => document.querySelector('button').click()

const eventually = (page, run, ...args) => expect.poll(() => page.evaluate(run, ...args))

/** Runs `change`, which must not load the page again. */
async function withoutReload(page, change) {
  await page.evaluate(() => (globalThis.samePage = true))
  await change()
  expect(await page.evaluate(() => globalThis.samePage)).toBe(true)
}

async function openOwnServer(project, ...args) {
  const running = startNode(project, ['server.js', ...args], { PORT: '0' })
  await expect.poll(() => running.output, { timeout: 60_000 }).toMatch(/http:\S+\s/)
  return firefox.open(/http:\S+/.exec(running.output)[0])
}

async function openWithCli(project, mode) {
  if (mode === 'built') await succeed(project, [CLI, 'build'])
  return firefox.open((await startCli(project, [mode === 'dev' ? 'dev' : 'preview'])).url)
}

/** A click does nothing until React has taken over the button. */
async function countOnce(page) {
  await eventually(page, () => Object.keys(document.querySelector('button')).join()).toContain('__reactProps')
  await page.evaluate(click)
  await eventually(page, text, 'button').toBe('Count: 1')
}

const lastCanvasAlpha = () =>
  [...document.querySelectorAll('canvas')].at(-1).getContext('2d').getImageData(0, 0, 1, 1).data[3]

const MODES = ['dev', 'built']

test.each(MODES)('vanilla, %s: a worker paints with wasm', async (mode) => {
  const project = copyExample('vanilla')
  const page = await openWithCli(project, mode)
  await eventually(page, lastCanvasAlpha).toBe(255)
  await eventually(page, imageWidth).toBeGreaterThan(0)
  expect(await page.evaluate(style, 'figure', 'backgroundColor')).toBe('rgb(24, 27, 37)')
  expect(await page.evaluate(text, 'footer')).toContain(mode === 'dev' ? 'development' : 'production')
  if (mode === 'dev') {
    await withoutReload(page, async () => {
      edit(project, 'src/page.css', 'var(--paper)', 'red')
      await eventually(page, style, 'body', 'backgroundColor').toBe('rgb(255, 0, 0)')
    })
  }
  expect(page.errors).toEqual([])
})

test.each(MODES)('react, %s: it counts, and in dev keeps its state through an edit and an error', async (mode) => {
  const project = copyExample('react')
  const page = await openWithCli(project, mode)
  await countOnce(page)
  expect(page.errors).toEqual([])
  if (mode !== 'dev') return
  const source = project.read('src/App.tsx')
  const overlays = () => document.querySelectorAll('vite-error-overlay').length
  edit(project, 'src/App.tsx', 'Count:', 'Clicks:')
  await eventually(page, text, 'button').toBe('Clicks: 1')
  edit(project, 'src/App.tsx', '</main>', '</oops>')
  await eventually(page, overlays).toBe(1)
  project.write({ 'src/App.tsx': source.replace('Count:', 'Fixed:') })
  await eventually(page, text, 'button').toBe('Fixed: 1')
  expect(await page.evaluate(overlays)).toBe(0)
})

test.each(MODES)('ssr, %s: it hydrates', async (mode) => {
  const project = copyExample('ssr')
  if (mode === 'built') await succeed(project, [CLI, 'build'])
  const page = await openOwnServer(project, ...(mode === 'dev' ? ['--dev'] : []))
  await countOnce(page)
  expect(await page.evaluate(style, 'button', 'backgroundColor')).toBe('rgb(190, 40, 40)')
  if (mode === 'dev') {
    edit(project, 'src/Home.tsx', 'Count:', 'Clicks:')
    await eventually(page, text, 'button').toBe('Clicks: 1')
  }
  expect(page.errors).toEqual([])
})

test.each(MODES)("backend, %s: another server's page loads the entry", async (mode) => {
  const project = copyExample('backend')
  const port = await freePort()
  const origin = `http://127.0.0.1:${port}`
  if (mode === 'built') await succeed(project, [ROLLUP_CLI, '-c'])
  else await startDev(project, { configFile: project.path('rollup.config.js'), server: { port, origin } })
  const page = await openOwnServer(project, ...(mode === 'dev' ? [origin] : []))
  await eventually(page, text, 'p').toBe(' And from the bundle')
  await eventually(page, imageWidth).toBe(12)
  expect(await page.evaluate(style, 'h1', 'color')).toBe('rgb(0, 128, 128)')
  if (mode === 'dev') {
    await withoutReload(page, async () => {
      edit(project, 'src/main.js', 'And from', 'Hot from')
      await eventually(page, text, 'p').toBe(' Hot from the bundle')
    })
  }
  expect(page.errors).toEqual([])
})

test.each(MODES)('library, %s: the widget has its worker, wasm, image and font', async (mode) => {
  const project = copyExample('library')
  let app = project
  if (mode === 'built') {
    await succeed(project, [CLI, 'build'])
    const names = ['package.json', ...project.list().map((name) => `dist/${name}`)]
    app = createProject({
      'index.html': htmlPage(),
      'main.js': `import { createFractal } from 'fractal-widget'\ndocument.body.append(await createFractal())`,
      ...Object.fromEntries(
        names.map((name) => [`node_modules/fractal-widget/${name}`, readFileSync(project.path(name))]),
      ),
    })
  }
  const page = await openWithCli(app, mode)
  await eventually(page, text, '.fractal-widget output').toBe('99')
  await eventually(page, lastCanvasAlpha).toBe(255)
  await eventually(page, imageWidth).toBe(20)
  const fonts = async () => (await document.fonts.load('24px "Widget Digits"', '1')).map(({ status }) => status)
  expect(await page.evaluate(fonts)).toEqual(['loaded'])
  if (mode === 'dev') {
    await withoutReload(page, async () => {
      edit(project, 'src/widget.css', 'radius: 8px', 'radius: 2px')
      await eventually(page, style, '.fractal-widget', 'borderRadius').toBe('2px')
    })
  }
  expect(page.errors).toEqual([])
})

test('own-server, dev: one adapter gives CSS imports and their hot updates', async () => {
  const project = copyExample('own-server')
  const page = await openOwnServer(project)
  await eventually(page, style, 'h1', 'color').toBe('rgb(0, 128, 128)')
  await withoutReload(page, async () => {
    project.write({ 'src/main.css': 'h1 { color: red }' })
    await eventually(page, style, 'h1', 'color').toBe('rgb(255, 0, 0)')
  })
  expect(page.errors).toEqual([])
})

test('single-plugin, built: the image shows', async () => {
  const project = copyExample('single-plugin')
  await succeed(project, [ROLLUP_CLI, '-c'])
  const page = await firefox.open(await serveFolder(project.root, { at: '/some/where/' }))
  await eventually(page, imageWidth).toBe(96)
  expect(page.errors).toEqual([])
})

test("a page's errors are seen, so that their absence above means something", async () => {
  const { root } = createProject({
    'index.html': `<script>console.error('logged'); throw new Error('thrown')</script>`,
  })
  const page = await firefox.open(await serveFolder(root))
  await expect.poll(() => page.errors).toEqual(['logged', 'Error: thrown'])
})
