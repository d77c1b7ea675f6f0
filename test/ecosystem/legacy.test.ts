import { cpSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { openPage, resultOf } from '../support/browser.ts'
import { CLI, ROLLUP_CLI, runNode, succeed } from '../support/cli.ts'
import { INSTALL_TIMEOUT, installPackages } from '../support/install.ts'
import { serveFolder } from '../support/static-server.ts'
import { useAlias } from './alias.ts'
import { createEcosystemProject, FOLDER, PACKAGES } from './project.ts'

beforeAll(() => installPackages(FOLDER), INSTALL_TIMEOUT)
const alias = useAlias()

const APP = {
  'index.html': `<!doctype html><link rel="stylesheet" href="/page.css"><p>text</p>
    <script src="/first.js" type="module"></script><script type="module" src="/main.js"></script>`,
  'sub/plain.html': '<!doctype html><link rel="stylesheet" href="/page.css"><p>text</p>',
  'page.css': 'p { margin-top: 1px; color: red }',
  'main.css': 'p { margin-left: 2px; color: blue }',
  'lazy.css': 'p { color: rgb(1, 2, 3); background: url(./dot.svg) }',
  'only.css': 'p { margin-right: 3px }',
  'dot.svg': '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>',
  'first.js': 'window.first = true',
  'lazy.js': `import './lazy.css'
    import { twice } from './twice.js'
    export const color = getComputedStyle(document.querySelector('p')).color
    export const last = twice([1, 2].toReversed()?.[0])`,
  'twice.js': 'export const twice = (number) => number * 2',
  'worker.js': `import { twice } from './twice.js'; postMessage([twice(4), import.meta.env.LEGACY])`,
  'main.js': `import './main.css'
    import dot from './dot.svg'
    import Inline from './worker.js?worker&inline'
    const answer = (worker) => new Promise((resolve) => { worker.onmessage = ({ data }) => resolve(data) })
    const widthOf = (src) => new Promise((resolve) => {
      const image = Object.assign(new Image(), { src, onload: () => resolve(image.width) })
    })
    async function run() {
      const { color, last } = await import('./lazy.js')
      await import('./only.css')
      const style = getComputedStyle(document.querySelector('p'))
      const images = [dot, new URL('./dot.svg', import.meta.url).href, style.backgroundImage.slice(5, -2)]
      const workers = [new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }), new Inline()]
      const answers = workers.map(answer)
      window.result = {
        isLegacy: import.meta.env.LEGACY, first: window.first, color, last,
        margins: [style.marginTop, style.marginLeft, style.marginRight],
        widths: await Promise.all(images.map(widthOf)),
        workers: await Promise.all(answers),
      }
    }
    run()`,
}

const RESULT = {
  first: true,
  color: 'rgb(1, 2, 3)',
  last: 4,
  margins: ['1px', '2px', '3px'],
  widths: [7, 7, 7],
  workers: [
    [8, false],
    [8, false],
  ],
}

const IMPORT = `import legacy from '@vitejs/plugin-legacy'`
const options = (legacy, build = '', rest = '') => `{
  base: './', logLevel: 'warn', plugins: [legacy(${legacy})], ${rest}
  build: { manifest: true, assetsInlineLimit: 0, ${build} } }`
const PAGES = `input: ['index.html', 'sub/plain.html']`
const viteConfig = (legacy, build = '', rest = '') => ({
  'vite.config.js': `${IMPORT}\nexport default ${options(legacy, `rollupOptions: { ${PAGES} }, ${build}`, rest)}`,
})
const BOTH = `{ targets: ['ie 11'], modernPolyfills: true }`

/** Opens a page of the build in a browser that lacks a method. An old one also lacks modules and `globalThis`. */
async function open(project, { isOld, path = '' }) {
  const url = (await serveFolder(project.path('dist'), { at: '/deep/site/' })) + path
  const page = await openPage()
  const scripts = []
  page.on('request', (request) => request.resourceType() === 'script' && scripts.push(request.url()))
  await page.addInitScript('delete Array.prototype.toReversed')
  if (isOld) {
    await page.route(url, async (route) => {
      const html = project.read(`dist/${path || 'index.html'}`)
      const body = html
        .replaceAll('type="module"', 'type="unknown"')
        .replaceAll('rel="modulepreload"', '')
        .replaceAll('<script nomodule', '<script')
        .replace('<p>', '<script>delete window.globalThis</script><p>')
      await route.fulfill({ contentType: 'text/html', body })
    })
  }
  await page.goto(url)
  return Object.assign(page, { scripts })
}

async function expectRunning(project, isOld) {
  const page = await open(project, { isOld })
  expect(await resultOf(page)).toEqual({ ...RESULT, isLegacy: isOld })
  expect(page.errors).toEqual([])
  const chunks = page.scripts.filter((url) => url.startsWith('http') && !/\/worker-|\/_$/.test(url))
  expect(chunks.filter((url) => url.includes('-legacy') !== isOld)).toEqual([])
}

async function expectPlainPage(project) {
  const page = await open(project, { isOld: true, path: 'sub/plain.html' })
  await page.evaluate(`System.import(document.getElementById('vite-legacy-entry').dataset.src).then(() => {})`)
  expect(await page.evaluate(`getComputedStyle(document.querySelector('p')).marginTop`)).toBe('1px')
  expect(page.errors).toEqual([])
}

function expectManifest(project, keys) {
  const manifest = JSON.parse(project.read('dist/.vite/manifest.json'))
  expect(Object.keys(manifest)).toEqual(expect.arrayContaining(keys))
  expect(manifest['index-legacy.html']).toMatchObject({ src: 'index-legacy.html', isEntry: true })
  expect(manifest['index-legacy.html'].dynamicImports).toContain('lazy-legacy.js')
  const files = Object.values(manifest).flatMap(({ file, css = [], assets = [] }) => [file, ...css, ...assets])
  expect(project.list()).toEqual(expect.arrayContaining(files))
}

const LEGACY_KEYS = ['lazy-legacy.js', 'vite/legacy-polyfills-legacy', 'dot.svg']
const ALL_KEYS = [...LEGACY_KEYS, 'index.html', 'lazy.js', 'vite/legacy-polyfills']

function expectEs5(project) {
  const { parse } = createRequire(join(PACKAGES, 'terser/package.json'))('acorn')
  const names = project.list().filter((name) => /-legacy.*\.js$/.test(name))
  expect(names.length).toBeGreaterThan(3)
  for (const name of names) expect(() => parse(project.read(`dist/${name}`), { ecmaVersion: 5 }), name).not.toThrow()
}

async function expectBoth(project) {
  await expectRunning(project, true)
  await expectRunning(project, false)
  await expectPlainPage(project)
  expectManifest(project, ALL_KEYS)
}

test('on Rolldown, beside Vite: old and new browsers each run their chunks', async () => {
  const config = viteConfig(BOTH, 'sourcemap: true', `worker: { format: 'es' },`)
  const project = createEcosystemProject({ ...APP, ...config })
  expect(await succeed(project, [CLI, 'build', '--bundler', 'rolldown'])).toBe('')
  await expectBoth(project)
})

test("under Rollup's CLI, which renders both outputs at once", async () => {
  const project = createEcosystemProject({
    ...APP,
    'rollup.config.js': `${IMPORT}
      import web from 'rollup-preset-web'
      export default { ${PAGES}, output: { dir: 'dist' }, plugins: [web(${options(BOTH)})] }`,
  })
  expect(await succeed(project, [ROLLUP_CLI, '-c'])).not.toContain('(!)')
  await expectBoth(project)
})

test('in place of Vite: with Terser, the chunks and the polyfills are ES5', async () => {
  const legacy = `{ targets: ['ie 11'], modernPolyfills: ['es.array.to-reversed'] }`
  const project = alias.createProject({ ...APP, ...viteConfig(legacy, `minify: 'terser'`) })
  expect(await succeed(project, [alias.cli, 'build'])).toBe('')
  await expectBoth(project)
  expectEs5(project)
})

test.each([
  ['rollup', 'cssCodeSplit: false'],
  ['rolldown', ''],
])('%s: without modern chunks, every browser runs the legacy ones (%s)', async (bundler, build) => {
  const config = viteConfig(`{ targets: ['chrome 60'], renderModernChunks: false }`, build)
  const project = createEcosystemProject({ ...APP, ...config })
  expect(await succeed(project, [CLI, 'build', '--bundler', bundler])).toBe('')
  expect(project.read('dist/index.html')).not.toMatch(/module/)
  await expectRunning(project, true)
  await expectPlainPage(project)
  expectManifest(project, LEGACY_KEYS)
})

test('version 7 has Rollup write SystemJS, which Rolldown cannot', async () => {
  const project = createEcosystemProject({
    ...APP,
    ...viteConfig(`{ targets: ['chrome 60'], modernPolyfills: ['es.array.to-reversed'] }`, 'minify: false'),
    // Beside a `vite` that speaks of Rolldown, it would act as version 8 does.
    'node_modules/vite/package.json': '{ "name": "vite", "version": "7.3.0", "type": "module", "main": "index.js" }',
    'node_modules/vite/index.js': `export { build, normalizePath } from 'rollup-preset-web'`,
  })
  cpSync(join(PACKAGES, 'plugin-legacy-7'), project.path('node_modules/@vitejs/plugin-legacy'), { recursive: true })
  expect(await succeed(project, [CLI, 'build'])).toBe('')
  await expectBoth(project)
  const { status, output } = await runNode(project, [CLI, 'build', '--bundler', 'rolldown'])
  expect([status, output]).toEqual([1, expect.stringContaining('Install version 8 of the plugin')])
})

test("legacy chunks serve a classic script's import, have a vendor chunk and report a missing file", async () => {
  const project = createEcosystemProject({
    ...APP,
    'index.html': `<!doctype html><p>text</p>
      <script>import('./twice.js').then(function (module) { window.twice = module.twice(2) })</script>
      <script type="module">
        import 'kit'
        addEventListener('vite:preloadError', () => { window.result = window.kit })
        import('./first.js').catch(() => {})
      </script>`,
    'node_modules/kit/index.js': 'window.kit = "from kit"',
    // Beside Vite 8, this version emits its polyfills as an asset.
    'vite.config.js': `import legacy from 'plugin-legacy-7'
      import { splitVendorChunkPlugin } from 'rollup-preset-web'
      const plugins = [splitVendorChunkPlugin(), legacy({ renderModernChunks: false, polyfills: false })]
      export default { base: './', plugins, build: { manifest: true, minify: false } }`,
  })
  await succeed(project, [CLI, 'build'])
  const manifest = JSON.parse(project.read('dist/.vite/manifest.json'))
  expect(manifest['vite/legacy-polyfills-legacy'].isEntry).toBe(true)
  expect(manifest['index-legacy.html'].imports).toContainEqual(expect.stringMatching(/^_vendor-legacy/))
  project.write({ [`dist/${manifest['first-legacy.js'].file}`]: null })
  const page = await open(project, { isOld: true })
  expect(await resultOf(page)).toBe('from kit')
  await expect.poll(() => page.evaluate('window.twice')).toBe(4)
})
