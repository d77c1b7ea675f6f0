import web from 'rollup-preset-web'
import css from 'rollup-preset-web/css'
import html, { makeHtmlAttributes } from 'rollup-preset-web/html'
import { describe, expect, test } from 'vitest'
import { startDev } from '../../support/app.ts'
import { currentResult, openPage, resultOf } from '../../support/browser.ts'
import { bundle, BUNDLERS, watchBundle } from '../../support/bundle.ts'
import { ROLLUP_CLI, succeed } from '../../support/cli.ts'
import { createProject } from '../../support/project.ts'
import { htmlPage } from '../../support/samples.ts'
import { serveFolder } from '../../support/static-server.ts'

const APP = {
  'src/main.js': `import './main.css'; globalThis.result = [document.title, getComputedStyle(document.body).zIndex]`,
  'src/main.css': 'body { z-index: 1 }',
}

/** As much of SystemJS as one module without imports needs. */
const SYSTEMJS = {
  'node_modules/systemjs/dist/system.min.js': `
    globalThis.System = { register: (imports, declare) => declare(() => {}).execute() }
    addEventListener('DOMContentLoaded', () => {
      for (const { src } of document.querySelectorAll('script[type="systemjs-module"]'))
        document.head.append(Object.assign(document.createElement('script'), { src }))
    })`,
}

const SETUPS = {
  alone: (root, options) => [css({ root }), html({ root, ...options })],
  preset: (root, options) => [web({ root, logLevel: 'silent', html: options })],
}

/** Builds or serves script inputs, and gives the site's URL. */
async function siteOf(mode, setup, project, { input = ['src/main.js'], output = {}, ...options }) {
  const inputs = input.map(project.path)
  if (mode !== 'dev') {
    const plugins = SETUPS[setup](project.root, options)
    const { warnings } = await bundle(project, { bundler: mode, input: inputs, output, plugins })
    expect(warnings).toEqual([])
    return serveFolder(project.path('dist'))
  }
  const build = { rollupOptions: { input: inputs, output } }
  if (setup === 'preset') return (await startDev(project, { build, html: options })).url
  project.write({ 'rollup.config.js': 'export default { output: {} }' })
  return (await startDev(project, { configFile: undefined, build, plugins: SETUPS.alone(project.root, options) })).url
}

const CASES = [...BUNDLERS, 'dev'].flatMap((mode) => Object.keys(SETUPS).map((setup) => [mode, setup]))

describe.each(CASES)('a generated page (%s, %s)', (mode, setup) => {
  const formats = mode === 'rolldown' ? ['es', 'iife', 'umd'] : ['es', 'iife', 'umd', 'system']

  test.each(formats)('runs the entry in the %s format, with its styles', async (format) => {
    const project = createProject({ ...APP, ...SYSTEMJS, 'package.json': '{"name":"shop","type":"module"}' })
    const page = await openPage(await siteOf(mode, setup, project, { output: { format }, generate: true }))
    expect([await resultOf(page), page.errors]).toEqual([['shop', '1'], []])
  })

  test('has the title, meta and attributes as text, whatever they hold', async () => {
    const text = `</title><script>alert("x")</script> $& &amp; 'é'`
    const generate = {
      fileName: 'app/start.html',
      title: text,
      meta: [{ name: 'description', content: text }],
      attributes: { html: { lang: 'de', 'data-n': 1 }, script: { id: 'entry', 'data-text': text, nomodule: false } },
      addScriptsToHead: true,
    }
    const page = await openPage(`${await siteOf(mode, setup, createProject(APP), { generate })}app/start.html`)
    expect(await resultOf(page)).toEqual([text, '1'])
    const seen = await page.evaluate(() => [
      document.characterSet,
      document.querySelector('meta[name=description]').content,
      document.documentElement.lang + document.documentElement.dataset.n,
      document.querySelector('head > #entry').dataset.text,
    ])
    expect(seen).toEqual(['UTF-8', text, 'de1', text])
  })

  test('loads all entries in their order, or those that it names, each with its own styles', async () => {
    const entry = (name) => `import './${name}.css'; (globalThis.ran ??= []).push('${name}')`
    const project = createProject({
      'z.js': entry('z'),
      'a.js': entry('a'),
      'z.css': 'body { z-index: 1 }',
      'a.css': 'body { order: 2 }',
    })
    const generate = [{}, { fileName: 'only/', entries: ['a'] }]
    const url = await siteOf(mode, setup, project, { input: ['z.js', 'a.js'], generate })
    const look = async (path) =>
      (await openPage(url + path)).evaluate(
        '[...ran, getComputedStyle(document.body).zIndex, getComputedStyle(document.body).order]',
      )
    expect(await look('')).toEqual(['z', 'a', '1', '2'])
    expect(await look('only/')).toEqual(['a', 'auto', '2'])
  })

  test('is made from a template file, or by a function', async () => {
    const project = createProject({ ...APP, 'src/shell.html': '<!doctype html><title>Shell</title><h1>File</h1>' })
    const template = ({ attributes, files, publicPath, title }) =>
      `<!doctype html><title>${title}</title><link rel="stylesheet" href="${publicPath}${files.css[0].fileName}"><h1>Function</h1>` +
      files.js.map(
        ({ fileName }) => `<script src="${publicPath}${fileName}"${makeHtmlAttributes(attributes.script)}></script>`,
      )
    const generate = [{ template: 'src/shell.html' }, { fileName: 'deep/made.html', title: 'Made', template }]
    const url = await siteOf(mode, setup, project, { generate })
    for (const [path, title, heading] of [
      ['', 'Shell', 'File'],
      ['deep/made.html', 'Made', 'Function'],
    ]) {
      const page = await openPage(url + path)
      expect([await resultOf(page), await page.textContent('h1'), page.errors]).toEqual([[title, '1'], heading, []])
    }
  })
})

async function buildAlone(project, options, { input = 'src/main.js', output, more = [] } = {}) {
  return bundle(project, { input, output, plugins: [css(), html({ root: project.root, ...options }), ...more] })
}

test('the page links an entry that is a stylesheet, and loads no chunk that a plugin emitted', async () => {
  const project = createProject({
    'main.js': 'console.log(1)',
    'theme.css': 'a { top: 0 }',
    'job.js': 'console.log(2)',
  })
  const emitter = {
    name: 'emitter',
    buildStart() {
      this.emitFile({ type: 'chunk', id: project.path('job.js') })
    },
  }
  const input = ['main.js', 'theme.css'].map(project.path)
  await buildAlone(
    project,
    { generate: true },
    { input, output: { assetFileNames: '[name][extname]' }, more: [emitter] },
  )
  expect(project.read('dist/index.html').match(/(?<=(?:src|href)=")[^"]+/g)).toEqual(['./theme.css', './main.js'])
})

test('hooks, variables, the nonce and integrity reach a generated page', async () => {
  const project = createProject({ ...APP, '.env': 'VITE_NAME=Shop' })
  const hook = { name: 'hook', transformIndexHtml: () => [{ tag: 'meta', attrs: { name: 'hooked' } }] }
  const options = { root: project.root, logLevel: 'silent', plugins: [hook], build: { integrity: true } }
  const plugins = [web({ ...options, html: { cspNonce: 'n1', minify: true, generate: { title: '%VITE_NAME%' } } })]
  await bundle(project, { input: 'src/main.js', plugins })
  expect(project.read('dist/index.html')).toMatch(/name="hooked".*<script[^>]* nonce="n1"[^>]* integrity="sha/)
  expect(await resultOf(await openPage(await serveFolder(project.path('dist'))))).toEqual(['Shop', '1'])
})

test('of the outputs that share a folder, the one that browsers run best has the page', async () => {
  const project = createProject({
    'main.js': 'console.log(1)',
    'rollup.config.js': `import html from 'rollup-preset-web/html'
      const output = [['cjs', 'a.cjs'], ['iife', 'b.js'], ['iife', 'b.min.js'], ['umd', 'c.js']].map(([format, name]) => ({ format, file: 'dist/' + name }))
      export default { input: 'main.js', output, plugins: [html({ generate: true })] }`,
  })
  await succeed(project, [ROLLUP_CLI, '-c', '--failAfterWarnings'])
  expect(project.read('dist/index.html')).toContain('<script src="./b.js">')
})

test('an edit of the template rebuilds the page, and reloads it in dev', async () => {
  const project = createProject({ ...APP, 'shell.tpl': '<title>One</title>' })
  const generate = { template: 'shell.tpl' }
  const page = await openPage(await siteOf('dev', 'preset', project, { generate }))
  expect(await resultOf(page)).toEqual(['One', '1'])
  const { rebuild } = await watchBundle(project, {
    input: 'src/main.js',
    plugins: SETUPS.alone(project.root, { generate }),
  })
  expect(await rebuild({ 'shell.tpl': '<title>Two</title>' })).toBeUndefined()
  expect(project.read('dist/index.html')).toContain('<title>Two</title>')
  await expect.poll(() => currentResult(page)).toEqual(['Two', '1'])
})

test('without the option no page is written, and only a plugin that was listed says so', async () => {
  const project = createProject(APP)
  expect((await buildAlone(project, {})).warnings).toEqual([expect.stringContaining('set generate: true')])
  expect((await buildAlone(project, { generate: false })).warnings).toEqual([])
  expect((await bundle(project, { input: 'src/main.js', plugins: SETUPS.preset(project.root, {}) })).warnings).toEqual(
    [],
  )
  expect(project.exists('dist/index.html')).toBe(false)
})

test.each([
  [{ entries: ['mian'] }, 'the entry "mian", which the build does not have.\nIts entries are: main.'],
  [{ template: 'none.html' }, 'The template "none.html" of "index.html" is no file.'],
  [{ template() {} }, 'returned undefined.\nReturn the whole page as a string.'],
  [{ fileName: '../index.html' }, 'A page cannot be written to "../index.html".'],
  [{ meta: [{ 'a"><b': 'c' }] }, '"a"><b" cannot be the name of an attribute.'],
  [{ meta: ['viewport'] }, 'The attributes "viewport" of a generated page are no object.'],
  [[{}, {}], 'Two generated pages are named "index.html".'],
  [[{ titel: 'a' }], 'has no option "titel".\nDid you mean "title"?'],
])('generate: %j is refused', async (generate, message) => {
  await expect(buildAlone(createProject(APP), { generate })).rejects.toThrow(message)
})

test.each([
  [{ title: 'Shop' }, 'Did you mean "generate.title"?'],
  [{ publicPath: '/' }, 'Use base.'],
])('the option %j of @rollup/plugin-html leads to ours', (options, message) => {
  expect(() => html(options)).toThrow(message)
})

test('a generated page is not written over its template', async () => {
  const project = createProject({ ...APP, 'dist/index.html': '<title>Mine</title>' })
  await expect(buildAlone(project, { generate: { template: 'dist/index.html' } })).rejects.toThrow('dist/index.html')
  expect(project.read('dist/index.html')).toBe('<title>Mine</title>')
})

test('a generated page does not replace a source page', async () => {
  const project = createProject({ 'index.html': htmlPage(), 'main.js': 'console.log(1)' })
  await expect(buildAlone(project, { generate: true }, { input: 'index.html' })).rejects.toThrow(
    'already has that file',
  )
})

describe('formats that need a loader', () => {
  const FILES = { 'index.html': htmlPage(), 'main.js': 'globalThis.result = 1' }
  const warningsFor = async (project, format, options = {}, input = 'index.html') =>
    (await buildAlone(project, options, { input, output: { format } })).warnings

  test('a source page in the system format gets SystemJS from the project', async () => {
    const project = createProject({ ...FILES, ...SYSTEMJS })
    expect(await warningsFor(project, 'system')).toEqual([])
    expect(await resultOf(await openPage(await serveFolder(project.path('dist'))))).toBe(1)
  })

  test('without SystemJS the build says so, unless the page loads it', async () => {
    const project = createProject(FILES)
    expect(await warningsFor(project, 'system')).toEqual([expect.stringContaining('does not load SystemJS')])
    project.write({ 'index.html': htmlPage('<script src="https://cdn.example/systemjs/dist/s.min.js"></script>') })
    expect(await warningsFor(project, 'system')).toEqual([])
  })

  test.each(['cjs', 'amd'])('%s gets a warning', async (format) => {
    const project = createProject(FILES)
    expect(await warningsFor(project, format, { generate: true }, 'main.js')).toEqual([
      expect.stringContaining('is not generated'),
    ])
    expect(await warningsFor(project, format)).toEqual([expect.stringContaining(`in the ${format} format`)])
  })
})
