import { createRequire } from 'node:module'
import { runInNewContext, Script } from 'node:vm'
import { describe, expect, test } from 'vitest'
import { BUILD_MODES, buildApp, createApp, runApp } from '../../../support/app.ts'
import { openPage, resultOf } from '../../../support/browser.ts'
import { createProject } from '../../../support/project.ts'
import { large, PROBES, reporting } from '../../../support/samples.ts'
import { serveFolder } from '../../../support/static-server.ts'
import { buildCss, BUNDLERS, rank } from './support.ts'

const LAZY = {
  'probes.js': PROBES,
  'a.css': rank('a', 4),
  'b.css': rank('b', 5),
  'lazy.js': `import './a.css'; export const seen = getComputedStyle(document.querySelector('.a')).zIndex`,
  'main.js': `Promise.all([import('./lazy.js'), import('./b.css')]).then(([{ seen }]) => {
    globalThis.result = [seen, getComputedStyle(document.querySelector('.b')).zIndex]
  })`,
}

const LOAD_SCRIPT = `const load = (src) => new Promise((onload) => document.head.append(Object.assign(document.createElement('script'), { src, onload })))`

/** Just enough of each format's loader for chunks without static imports. */
const LOADERS = {
  es: `<script type="module" src="dist/main.js"></script>`,
  amd: `<script>${LOAD_SCRIPT}
    let last; window.define = (names, factory) => (last = { names, factory })
    const require = ([name], done) => load('dist/' + name + '.js').then(() => {
      const given = { require, exports: {} }
      last.factory(...last.names.map((dependency) => given[dependency]))
      done?.(given.exports)
    })
    require.toUrl = (name) => 'dist/' + name
    require(['main'])</script>`,
  system: `<script>${LOAD_SCRIPT}
    let last; window.System = { register: (names, declare) => (last = declare) }
    const run = (url) => load(url).then(() => {
      const exports = {}
      last((name, value) => (exports[name] = value), { meta: { url }, import: (name) => run(new URL(name, url).href) }).execute()
      return exports
    })
    run(new URL('dist/main.js', location).href)</script>`,
}

async function open(project, html) {
  project.write({ 'index.html': `<!doctype html><p class="a"></p><p class="b"></p>${html}` })
  return openPage(await serveFolder(project.root))
}

test.each(Object.keys(LOADERS))('with css() alone, a lazy %s chunk runs after its CSS has loaded', async (format) => {
  const { project, files } = await buildCss(LAZY, { output: { format } })
  expect(files).toEqual(['b.css', 'lazy.css', 'lazy.js', 'main.js'])
  expect(await resultOf(await open(project, LOADERS[format]))).toEqual(['4', '5'])
})

test.each(['amd', 'cjs', 'system'])('compact %s output waits for its CSS too', async (format) => {
  const { files, read } = await buildCss(LAZY, { output: { format, compact: true, dynamicImportInCjs: false } })
  expect(files).toEqual(['b.css', 'lazy.css', 'lazy.js', 'main.js'])
  expect(read('main.js')).toMatch(/lazy\.css.*b\.css/)
  expect(() => new Script(read('main.js'))).not.toThrow()
})

test('a system chunk knows the URL of an exported stylesheet', async () => {
  const files = { 'a.css': rank('a', 1), 'main.js': `import url from './a.css?url'; report(url)` }
  const { read } = await buildCss(files, { output: { format: 'system' } })
  const seen = []
  const register = (_names, declare) => declare(() => {}, { meta: { url: 'https://site.example/x/main.js' } }).execute()
  runInNewContext(read('main.js'), { URL, System: { register }, report: (url) => seen.push(url) })
  expect(seen).toEqual(['https://site.example/x/a.css'])
})

test('an empty chunk stays if its import has a form that is not known', async () => {
  const plugins = [{ name: 'shim', renderDynamicImport: () => ({ left: 'importShim(', right: ')' }) }]
  expect((await buildCss(LAZY, { plugins })).files).toContain('b.js')
})

const LIBRARY = {
  'probes.js': PROBES,
  'dot.png': large('dot'),
  'reset.css': rank('a', 1),
  'button.module.css': ':global(.a) { z-index: 2 } :global(.b) { z-index: 1 } .button { background: url(./dot.png) }',
  'theme.css': rank('b', 3),
  'button.js': `export { button } from './button.module.css'`,
  'main.js': `import './reset.css'; import { button } from './button.js'; import './theme.css'
    export const name = button`,
}

const importsOf = (code) => [...code.matchAll(/(?:import |from |require\()['"](.+?)['"]/g)].map(([, name]) => name)

describe.each(BUNDLERS)('on %s', (bundler) => {
  test('cjs chunks load in Node without the chunks that held only CSS', async () => {
    const { project, files } = await buildCss(
      {
        'a.css': rank('a', 1),
        'b.css': rank('b', 1),
        'lazy.js': `import './a.css'; export const value = 1`,
        'other.js': `import './a.css'; console.log(1)`,
        'main.js': `export const loaded = Promise.all([import('./lazy.js'), import('./b.css')])`,
      },
      {
        bundler,
        input: ['main.js', 'other.js'],
        output: {
          format: 'cjs',
          dynamicImportInCjs: false,
          entryFileNames: '[name].cjs',
          chunkFileNames: '[name].cjs',
        },
      },
    )
    expect(files).toEqual(['a.css', 'b.css', 'lazy.cjs', 'main.cjs', 'other.cjs'])
    expect(await createRequire(import.meta.url)(project.path('dist/main.cjs')).loaded).toMatchObject([{ value: 1 }, {}])
  })

  test.each(['es', 'cjs'])("css: 'import' imports stylesheets in cascade order from %s modules", async (format) => {
    const { read, files } = await buildCss(LIBRARY, {
      bundler,
      options: { css: 'import' },
      output: { format, preserveModules: true, banner: '"use client";', sourcemap: true },
    })
    expect(files.filter((name) => name.endsWith('.css'))).toEqual(['button-module.css', 'reset.css', 'theme.css'])
    const reached = (name) => (name.endsWith('.css') ? [name] : importsOf(read(name)).flatMap(reached))
    expect([...new Set(reached('main.js'))]).toEqual(['./reset.css', './button-module.css', './theme.css'])
    expect(read('main.js')).toMatch(/^"use client";/)
    expect(read('button-module.css')).toContain('url(./dot.png)')
  })

  test.each([
    ['es', ['main.js', 'button.js'], '<script type="module" src="dist/main.js"></script>'],
    ['iife', ['main.js'], '<script src="dist/main.js"></script>'],
    ['umd', ['main.js'], '<script src="dist/main.js"></script>'],
  ])("css: 'inject' styles the page before %s code runs", async (format, input, script) => {
    const report = `\nimport { computed, cssUrls, fetchText } from './probes.js'
      const seen = [computed('a', 'zIndex'), computed('b', 'zIndex'), document.querySelector('style').nonce]
      fetchText(cssUrls(computed(button, 'backgroundImage'))[0]).then((text) => (globalThis.result = [...seen, text.slice(0, 3)]))`
    const { project, files } = await buildCss(
      { ...LIBRARY, 'main.js': LIBRARY['main.js'] + report },
      { bundler, input, options: { css: 'inject' }, output: { format, name: 'Library' } },
    )
    expect(files.filter((name) => name.endsWith('.css'))).toEqual([])
    const page = await open(project, `<meta property="csp-nonce" nonce="n">${script}`)
    expect(await resultOf(page)).toEqual(['2', '3', 'n', 'dot'])
  })
})

test.each([
  [{}, 'kit.css', false],
  [{ cssFileName: 'looks' }, 'looks.css', false],
  [{ css: 'import', cssFileName: 'looks' }, 'looks.css', true],
  [{ css: 'import' }, 'main.css', true],
  [{ css: 'inject' }, undefined, false],
])('build.lib with %o writes %s', async (lib, stylesheet, isImported) => {
  const project = createProject({ ...LIBRARY, 'package.json': '{"name":"@acme/kit","type":"module"}' })
  await buildApp(project, { build: { lib: { entry: 'main.js', formats: ['es'], ...lib } } })
  expect(project.list().find((name) => name.endsWith('.css'))).toBe(stylesheet)
  expect(importsOf(project.read('dist/kit.js'))).toEqual(isImported ? [`./${stylesheet}`] : [])
})

describe.each(BUILD_MODES)("the files of a library's injected styles in %s", (mode) => {
  async function buildLibrary(code) {
    const project = createApp({
      'kit.js': `import './kit.css'\n${code}`,
      'kit.css': '.kit { background: url(./dot.png) }',
      'dot.png': large('dot'),
    })
    const lib = { entry: 'kit.js', formats: ['es'], fileName: 'kit', assets: 'emit', css: 'inject' }
    await buildApp(project, { build: { lib, rollupOptions: { external: [/^data:/] } } }, mode)
    return project
  }

  test.each(['', 'export const isUrl = (value) => value instanceof URL'])(
    "are followed by the consumer's bundler, beside the code %j",
    async (code) => {
      const library = await buildLibrary(code)
      const files = {
        ...Object.fromEntries(library.list().map((name) => [`kit/${name}`, library.read(`dist/${name}`)])),
        'main.js': reporting(`import './kit/kit.js'`, `fetchText(cssUrls(computed('kit', 'backgroundImage'))[0])`),
      }
      expect(await runApp(mode, { files })).toBe(large('dot'))
    },
  )

  test.each([
    'export let { URL } = { URL: Date.now() }',
    `import URL from 'data:text/javascript,export default 1'; console.log(URL)`,
  ])('are found beside the code %j', async (code) => {
    const library = await buildLibrary(code)
    const main = reporting(`import './dist/kit.js'`, `fetchText(cssUrls(computed('kit', 'backgroundImage'))[0])`)
    library.write({ 'main.js': main })
    expect(await resultOf(await openPage(await serveFolder(library.root)))).toBe(large('dot'))
  })
})
