import { describe, expect, test } from 'vitest'
import { createNeighbourProject, needsNeighbours } from '../../neighbours/project.ts'
import { startDev } from '../../support/app.ts'
import { currentResult, openPage, resultOf } from '../../support/browser.ts'
import { ROLLUP_CLI, startCli, succeed } from '../../support/cli.ts'
import { createProject } from '../../support/project.ts'
import { serveFolder } from '../../support/static-server.ts'

const IMPORTS = `import web from 'rollup-preset-web'\nimport css from 'rollup-preset-web/css'\nimport html from 'rollup-preset-web/html'\n`
const config = (output, plugins = '', input = `'src/main.js'`) => ({
  'rollup.config.js': `${IMPORTS}export default { input: ${input}, output: ${output}, plugins: [${plugins}] }`,
})

const serve = async (project, options, mode) =>
  (await startDev(project, { configFile: undefined, ...options }, mode)).url
const STALE_SCRIPT = `globalThis.result = 'stale'`
const STYLE = `((style) => [style.zIndex, style.order, style.opacity].join(' '))(getComputedStyle(document.body))`

const APP = {
  'src/main.js': `import './main.css'; addEventListener('load', () => (globalThis.result = [document.title, ${STYLE}]))`,
  'src/main.css': 'body { z-index: 1 }',
}
const pageWith = (prefix, type = '') =>
  `<!doctype html><title>Mine</title><link rel="stylesheet" href="global.css"><link rel="stylesheet" href="${prefix}bundle.css">
  <body><script ${type} src="${prefix}bundle.js?v=1"></script>`

describe.each(['web()', 'css()'])('the dev server with script inputs and %s', (plugins) => {
  test('shows a plain page if there is none, at any route', async () => {
    const project = createProject({
      ...APP,
      ...config(`{ dir: 'dist' }`, plugins),
      'dist/main.js': STALE_SCRIPT,
      'main.js': STALE_SCRIPT,
    })
    const page = await openPage(`${await serve(project)}some/route`)
    expect([await resultOf(page), page.errors]).toEqual([['App', '1 0 1'], []])
    project.write({ 'index.html': '<title>Mine</title><script type="module" src="/src/main.js"></script>' })
    await expect.poll(() => currentResult(page)).toEqual(['Mine', '1 0 1'])
  })

  test('takes a hot update of a stylesheet, whose batch is no built file', async () => {
    const project = createProject({ ...APP, ...config(`{ dir: 'dist' }`, plugins) })
    const page = await openPage(await serve(project))
    await resultOf(page)
    project.write({ 'src/main.css': 'body { z-index: 2 }' })
    await expect.poll(() => page.evaluate(STYLE)).toBe('2 0 1')
    expect([await currentResult(page), page.errors]).toEqual([['App', '1 0 1'], []])
  })

  test.each([
    ['.', 'dist', 'dist/', 'iife', ''],
    ['.', 'dist', '/', 'es', 'type="module"'],
    ['public', 'public/build', '/build/', 'iife', 'defer'],
    ['public', 'public', '', 'es', ''],
    ['dist', 'dist', './', 'es', 'type="module"'],
    ['www', 'www/js', 'js/', 'umd', ''],
    ['src', 'dist', '', 'iife', ''],
  ])('gives the source to a page in %s that loads %s/bundle.js from "%s"', async (site, out, prefix, format, type) => {
    const project = createProject({
      ...APP,
      ...config(`{ file: '${out}/bundle.js', format: '${format}' }`, plugins),
      [`${site}/index.html`]: pageWith(prefix, type),
      [`${site}/global.css`]: 'body { order: 2 }',
    })
    const url = await serve(project)
    const page = await openPage(url)
    expect([await resultOf(page), page.errors]).toEqual([['Mine', '1 2 1'], []])

    project.write({ [`${out}/bundle.js`]: STALE_SCRIPT, [`${out}/bundle.css`]: 'body { opacity: 0.5 }' })
    project.write({ [`${site}/index.html`]: pageWith(prefix, type).replace('Mine', 'Edited') })
    await expect.poll(() => currentResult(page)).toEqual(['Edited', '1 2 1'])
  })
})

describe.each(['dev', 'dev-unbatched', 'build'])('a classic bundle (%s)', (mode) => {
  async function run(files) {
    const project = createProject(files)
    if (mode === 'build') await succeed(project, [ROLLUP_CLI, '-c'])
    const page = await openPage(
      mode === 'build' ? await serveFolder(project.path('public')) : await serve(project, {}, mode),
    )
    return [await resultOf(page), page.errors]
  }

  test('has run before the scripts after it, which keep their order and their scope', async () => {
    const files = {
      ...config(`{ file: 'public/app.js', format: 'iife', name: 'Shop.cart' }`),
      'src/main.js': `log.push('bundle'); export let count = 0; export const add = () => ++count`,
      'public/late.js': `log.push('deferred ' + total)`,
      'public/next.js': `var next = this === window; log.push('next ' + Shop.cart.count)`,
      'public/index.html': `<script>var log = []</script><script defer src="late.js"></script><script src="app.js"></script>
        <script>var total = Shop.cart.add(); log.push('inline')</script><script src="next.js"></script>
        <script type="text/plain">no code</script>
        <script>document.addEventListener('DOMContentLoaded', () => (result = [...log, next]))</script>`,
    }
    expect(await run(files)).toEqual([['bundle', 'inline', 'next 1', 'deferred 1', true], []])
  })

  test.each([
    [`format: 'umd'`, 'export default () => 1', 'App()', 1],
    [`format: 'iife', exports: 'named'`, 'export default 1', 'App.default', 1],
    [`format: 'iife', extend: true`, 'export const b = 2', 'App.a + App.b', 3],
  ])('has its global with %s', async (output, code, expression, expected) => {
    const files = {
      ...config(`{ file: 'public/app.js', name: 'App', ${output} }`),
      'src/main.js': code,
      'public/index.html': `<script>var App = { a: 1 }</script><script src="/app.js"></script><script>result = ${expression}</script>`,
    }
    expect(await run(files)).toEqual([expected, []])
  })

  test('loads when a script adds it', async () => {
    const files = {
      ...config(`{ file: 'public/app.js', format: 'iife' }`),
      'src/main.js': `import { n } from './n.js'; globalThis.result = n`,
      'src/n.js': 'export const n = 1',
      'public/app.js': STALE_SCRIPT,
      'public/index.html': `<body><script>document.body.append(Object.assign(document.createElement('script'), { src: 'app.js' }))</script>`,
    }
    expect(await run(files)).toEqual([1, []])
  })
})

test('modules that import built entries get the sources, once each, under a base too', async () => {
  const project = createProject({
    ...config(
      `{ dir: 'dist', entryFileNames: 'js/[name].[hash].js' }`,
      `web({ base: '/shop/' })`,
      `{ one: 'src/a.ts', two: 'src/b' }`,
    ),
    'src/a.ts': 'export const a: object = {}',
    'src/b.js': `export { a } from './a.ts'`,
    'dist/js/one.AbCd12_-.js': 'export const a = "stale"',
    'public/loader.js': `export * from '/shop/js/two.12345678.js'`,
    'index.html': `<script type="module">
      import { a } from './dist/js/one.AbCd12_-.js'
      import(/* @vite-ignore */ new URL('loader.js', location).href).then((b) => (globalThis.result = [typeof a, a === b.a]))</script>`,
  })
  expect(await resultOf(await openPage(await serve(project)))).toEqual(['object', true])
})

test('an entry that a plugin makes is served', async () => {
  const plugin = `{ name: 'virtual', resolveId: (id) => (id === 'virtual:app' ? '\\0app' : null), load: (id) => (id === '\\0app' ? 'globalThis.result = 1' : null) }`
  const project = createProject(config(`{ dir: 'dist' }`, plugin, `'virtual:app'`))
  expect(await resultOf(await openPage(await serve(project)))).toBe(1)
})

test('a stylesheet with the name of the bundle is hand-written if no script imports CSS', async () => {
  const project = createProject({
    ...config(`{ dir: 'public' }`),
    'src/main.js': `addEventListener('load', () => (globalThis.result = ${STYLE}))`,
    'public/main.css': 'body { order: 2 }',
    'public/index.html': '<link rel="stylesheet" href="main.css"><script type="module" src="main.js"></script>',
  })
  expect(await resultOf(await openPage(await serve(project)))).toBe('auto 2 1')
})

test('other pages and files stay as they are, and secrets stay refused', async () => {
  const project = createProject({
    ...config(`{ file: 'www/bundle.js' }`),
    'src/main.js': '',
    'www/index.html': '<script src="bundle.js"></script>',
    'www/about.html': '<p>About',
    'www/data.json': '[1]',
    'www/.env': 'SECRET=1',
    'public/embed.html': '<p>Embed',
  })
  const url = await serve(project)
  const get = (path) => fetch(url + path).then(async (response) => (response.ok ? response.text() : response.status))
  expect(await Promise.all(['about.html', 'data.json', 'embed.html', '.env'].map(get))).toEqual([
    '<p>About',
    '[1]',
    '<p>Embed',
    403,
  ])
})

test('a page beside an output outside server.fs.allow is refused', async () => {
  const project = createProject({
    ...config(`{ dir: '../site' }`),
    'src/main.js': '',
    '../site/index.html': '<script src="main.js"></script>',
  })
  const response = await fetch(await serve(project, { server: { fs: { allow: ['.'] } } }))
  expect([response.status, await response.text()]).toEqual([403, expect.stringContaining('server.fs.allow')])
})

test.each([`html({ generate: false })`, `web({ appType: 'custom' })`])(
  'with %s there is no plain page',
  async (plugins) => {
    const project = createProject({ ...config(`{ dir: 'dist' }`, plugins), 'src/main.js': '' })
    expect((await fetch(await serve(project))).status).toBe(404)
  },
)

describe("other plugins' stylesheets", () => {
  needsNeighbours()
  const HEAD = `${IMPORTS}import postcss from 'rollup-plugin-postcss'\nimport cssOnly from 'rollup-plugin-css-only'\n`
  const copier = `{ name: 'copy', generateBundle() { this.emitFile({ type: 'asset', fileName: 'dark.css', source: 'body { opacity: 0.5 }' }) } }`

  test.each([
    ['index.html', `postcss({ extract: 'app.css' }), html()`],
    ['index.html', `html(), cssOnly({ output: 'app.css' })`],
    ['index.html', `html(), css(), ${copier}`],
    ['src/main.js', `html({ generate: { title: 'Mine' } }), postcss({ extract: true })`],
    ['src/main.js', `cssOnly(), html({ generate: { title: 'Mine' } })`],
  ])('the page of %s gets what its scripts import, in dev and in a build: %s', async (input, plugins) => {
    const project = createNeighbourProject({
      ...APP,
      'index.html': '<!doctype html><title>Mine</title><script type="module" src="/src/main.js"></script>',
      'rollup.config.js': `${HEAD}export default { input: '${input}', output: { dir: 'dist' }, plugins: [${plugins}] }`,
    })
    await succeed(project, [ROLLUP_CLI, '-c'])
    for (const url of [await serveFolder(project.path('dist')), (await startCli(project, ['dev'])).url]) {
      expect(await resultOf(await openPage(url))).toEqual(['Mine', '1 0 1'])
    }
  })

  test.each([`postcss({ extract: 'app.css' })`, `cssOnly({ output: 'app.css' }), web()`])(
    'in dev, the link of a hand-written page gets what %s extracts now',
    async (plugins) => {
      const project = createNeighbourProject({
        'src/main.js': `import './deep.js'; ${APP['src/main.js']}`,
        'src/deep.js': `import './reset.css'`,
        'src/reset.css': 'body { z-index: 9; order: 3 }',
        'src/main.css': APP['src/main.css'],
        'public/index.html':
          '<title>Mine</title><link rel="stylesheet" href="/build/app.css"><script defer src="/build/bundle.js"></script>',
        'public/build/app.css': 'body { opacity: 0.5 }',
        'rollup.config.js': `${HEAD}export default { input: 'src/main.js', output: { file: 'public/build/bundle.js', format: 'iife' }, plugins: [${plugins}] }`,
      })
      const page = await openPage((await startCli(project, ['dev'])).url)
      expect(await resultOf(page)).toEqual(['Mine', '1 3 1'])
      project.write({ 'src/main.css': 'body { z-index: 2 }' })
      await expect.poll(() => currentResult(page)).toEqual(['Mine', '2 3 1'])
    },
  )

  test('the extracted CSS has no file that the server refuses', async () => {
    const project = createNeighbourProject({
      ...APP,
      '../secret.css': 'secret {}',
      'rollup.config.js': `${HEAD}export default { input: 'src/main.js', output: { dir: 'dist' }, plugins: [cssOnly(), web({ server: { fs: { allow: ['.'] } } })] }`,
    })
    const { url } = await startCli(project, ['dev'])
    const query = new URLSearchParams(
      ['/src/main.js', `/@fs/${project.path('../secret.css')}`, '/../secret.css'].map((from) => ['from', from]),
    )
    expect((await (await fetch(`${url}@extracted.css?${query}`)).text()).trim()).toBe(APP['src/main.css'])
  })
})
