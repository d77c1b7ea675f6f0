import manifest from 'rollup-preset-web/manifest'
import { describe, expect, test } from 'vitest'
import { BUILD_MODES, buildApp } from '../../support/app.ts'
import { watchBundle } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { large, htmlPage } from '../../support/samples.ts'

const FILES = {
  'logo.png': large('logo'),
  'font.woff2': large('font'),
  'reset.css': '.a { z-index: 1 }',
  'print.css': '.p { z-index: 1 }',
  'shared.css': '@font-face { font-family: f; src: url(./font.woff2) }',
  'shared.js': `import './shared.css'; export const shared = Math.random()`,
  'views/view.css': '.v { z-index: 1 }',
  'views/view.js': `import './view.css'; export { default } from '../logo.png'`,
  'other.js': `import { shared } from './shared.js'; console.log(shared)`,
  'main.js': `import './reset.css'; import { shared } from './shared.js'; console.log(shared, import('./views/view.js'))`,
}

const output = { entryFileNames: '[name].js', chunkFileNames: '[name].js', assetFileNames: 'a/[name][extname]' }
const rollupOptions = { input: ['main.js', 'other.js', 'print.css'], output }
const readJson = (project, name) => JSON.parse(project.read(`dist/${name}`))

describe.each(BUILD_MODES)('in %s', (mode) => {
  test('the manifests list chunks, stylesheets and assets by source', async () => {
    const project = createProject(FILES)
    await buildApp(project, { base: '/app/', build: { manifest: true, ssrManifest: true, rollupOptions } }, mode)
    expect(readJson(project, '.vite/manifest.json')).toEqual({
      '_shared.css': { file: 'a/shared.css', src: '_shared.css' },
      '_shared.js': { file: 'shared.js', name: 'shared', css: ['a/shared.css'], assets: ['a/font.woff2'] },
      'font.woff2': { file: 'a/font.woff2', src: 'font.woff2' },
      'logo.png': { file: 'a/logo.png', src: 'logo.png' },
      'main.js': {
        file: 'main.js',
        name: 'main',
        src: 'main.js',
        isEntry: true,
        imports: ['_shared.js'],
        dynamicImports: ['views/view.js'],
        css: ['a/main.css'],
        cssOrder: ['a/main.css', 'a/shared.css'],
      },
      'other.js': { file: 'other.js', name: 'other', src: 'other.js', isEntry: true, imports: ['_shared.js'] },
      'print.css': { file: 'a/print.css', name: 'print', src: 'print.css', isEntry: true },
      'views/view.js': {
        file: 'view.js',
        name: 'view',
        src: 'views/view.js',
        isDynamicEntry: true,
        css: ['a/view.css'],
        assets: ['a/logo.png'],
      },
    })
    expect(readJson(project, '.vite/ssr-manifest.json')).toMatchObject({
      'main.js': [],
      'views/view.css': ['/app/view.js', '/app/a/view.css', '/app/a/logo.png'],
      'view.js': ['/app/a/view.css'],
    })
  })

  test('a server build names the stylesheets of the client build, and writes none', async () => {
    const project = createProject(FILES)
    const build = { manifest: true, rollupOptions: { input: ['main.js', 'other.js'] } }
    const needs = () =>
      Object.values(readJson(project, '.vite/manifest.json'))
        .filter(({ file }) => file.endsWith('.js'))
        .map(({ name, css, assets }) => ({ name, css, assets }))
    await buildApp(project, { build }, mode)
    const client = needs()
    await buildApp(project, { build: { ...build, ssr: true } }, mode)
    expect(needs()).toEqual(client)
    expect(client.flatMap(({ css }) => css ?? [])).toHaveLength(3)
    expect(project.list().filter((name) => !/\.js(?:on)?$/.test(name))).toEqual([])
    expect(project.read('dist/main.js')).not.toContain('.css')
  })

  test('plugins read and change what a chunk needs through viteMetadata', async () => {
    const seen = []
    const plugin = {
      name: 'metadata',
      renderChunk(_code, { name, viteMetadata }) {
        if (name === 'view') seen.push([...viteMetadata.importedCss], [...viteMetadata.importedAssets])
      },
      generateBundle(_output, files) {
        files['view.js'].viteMetadata.importedCss.add('extra.css')
        files['view.js'].viteMetadata.importedAssets.clear()
        files['shared.js'].viteMetadata.importedCss = new Set()
      },
    }
    const project = createProject(FILES)
    await buildApp(project, { plugins: [plugin], build: { manifest: 'm.json', rollupOptions } }, mode)
    const { css, assets } = readJson(project, 'm.json')['views/view.js']
    expect(JSON.stringify(readJson(project, 'm.json')['main.js'])).not.toContain('shared.css')
    expect([...seen, css, assets]).toEqual([['a/view.css'], ['a/logo.png'], ['a/view.css', 'extra.css'], undefined])
  })
})

test('alone, it follows a watch rebuild', async () => {
  const project = createProject({ 'main.js': `import('./a.js')`, 'a.js': 'console.log(1)' })
  const watcher = await watchBundle(project, { input: 'main.js', plugins: [manifest({ root: project.root })] })
  expect(Object.keys(readJson(project, '.vite/manifest.json'))).toEqual(['a.js', 'main.js'])
  await watcher.rebuild({ 'main.js': 'console.log(2)' })
  expect(Object.keys(readJson(project, '.vite/manifest.json'))).toEqual(['main.js'])
})

test.each(BUILD_MODES)('%s: a page lists the stylesheets that it links and that always apply', async (mode) => {
  const link = (name, more = '') => `<link rel="stylesheet" href="./${name}.css" ${more}>`
  const project = createProject({
    'index.html': htmlPage(link('early', 'id="a"') + link('print', 'media="print"'), link('late')),
    'main.js': `import './own.css'; console.log(1)`,
    ...Object.fromEntries(['early', 'print', 'late', 'own'].map((name) => [`${name}.css`, `.${name} { order: 1 }`])),
  })
  await buildApp(project, { build: { manifest: true } }, mode)
  const { css, cssOrder } = JSON.parse(project.read('dist/.vite/manifest.json'))['index.html']
  expect(css.map((file) => /\w+/.exec(project.read(`dist/${file}`))[0])).toEqual(['early', 'own', 'late'])
  expect(cssOrder).toBeUndefined()
})

test.each(BUILD_MODES)('%s: an image as an input is listed, and leaves no chunk and no warning', async (mode) => {
  const project = createProject({ 'main.js': 'console.log(1)', 'logo.png': 'logo' })
  const build = { manifest: true, rollupOptions: { input: ['main.js', 'logo.png'] } }
  expect((await buildApp(project, { build }, mode)).warnings).toEqual([])
  expect(JSON.parse(project.read('dist/.vite/manifest.json'))['logo.png'].file).toMatch(/\.png$/)
  expect(project.list().filter((name) => name.endsWith('.js'))).toHaveLength(1)
})
