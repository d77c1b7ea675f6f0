import html from 'rollup-preset-web/html'
import { describe, expect, it } from 'vitest'
import { buildApp, BUILD_MODES, createApp, FEATURE_MODES, runApp } from '../../support/app.ts'
import { openPage, resultOf } from '../../support/browser.ts'
import { BUNDLERS, bundle, watchBundle } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { htmlPage, large, PROBES, reporting, utf16 } from '../../support/samples.ts'
import { serveFolder } from '../../support/static-server.ts'

const buildAlone = (project, options = {}, rest = {}) =>
  bundle(project, { input: 'index.html', plugins: [html({ root: project.root, ...options })], ...rest })

const withoutHashes = (text) => text.replace(/-[\w-]{8}\./g, '.')

describe.each(BUNDLERS)('as the only plugin of %s', (bundler) => {
  it('builds a page that works anywhere, with the files of its stylesheets', async () => {
    const project = createProject({
      'blog/index.html': `<link rel=stylesheet href="../css/a.css"><style>.c { background: URL( "../b.png" ) }</style><body><script type=module src=/main.js></script>`,
      'css/a.css': `@import 'b.css'; /* url(gone.png) */ .a{background:url(../a\\).png)}`,
      'css/b.css': '.b { z-index: 2 }',
      'a).png': large('one'),
      'b.png': large('two'),
      'probes.js': PROBES,
      'main.js': reporting(
        `const picture = async (name) => (await fetchText(cssUrls(computed(name, 'backgroundImage'))[0])).slice(0, 3)`,
        `[await picture('a'), computed('b', 'zIndex'), await picture('c')]`,
      ).replace('/probes.js', './probes.js'),
    })
    const assetFileNames = ({ names }) => `${names[0].endsWith('.css') ? 'x/[ext]' : 'img'}/[name]-[hash][extname]`
    await buildAlone(project, {}, { bundler, input: 'blog/index.html', output: { assetFileNames } })
    const page = await openPage(`${await serveFolder(project.path('dist'), { at: '/deep/' })}blog/`)
    expect(await resultOf(page)).toEqual(['one', '2', 'two'])
  })

  it('changes only URLs, inlines what may be inlined, and leaves no empty chunk', async () => {
    const markup = (icon, image) => `<!-- <head> --><!DOCTYPE html>
<LINK REL='icon' ${icon}><link rel=canonical href=/about><link rel=alternate href="other.html">
<p hidden class = 'x'>&nbsp;<img alt="a"${image}width=1><a href="a.png">`
    const project = createProject({ 'index.html': markup('HREF=a.png', 'src="a.png"'), 'a.png': 'x', 'other.html': '' })
    const { warnings } = await buildAlone(project, { base: 'https://cdn.test/v 1/' }, { bundler })
    expect(withoutHashes(project.read('dist/index.html'))).toBe(
      markup('href="https://cdn.test/v%201/assets/a.png"', 'src="data:image/png;base64,eA=="'),
    )
    expect(project.list().map(withoutHashes)).toEqual(['assets/a.png', 'index.html'])
    expect(warnings).toEqual([])
  })

  it('builds the pages of a glob, and preloads the chunks that they share', async () => {
    const page = (name) => `<head></head><script type="module">import { a } from '../shared.js'; a('${name}')</script>`
    const project = createProject({
      'pages/a.html': page('a'),
      'pages/b.html': page('b'),
      'shared.js': 'export const a = (name) => console.log(name)',
      'dist/old.html': '',
    })
    const preloads = async (options) => {
      await buildAlone(project, { pages: '**/*.html', base: '/', ...options }, { bundler, input: undefined })
      return withoutHashes(project.read('dist/pages/b.html')).match(/<link.*?>/g)
    }
    expect(await preloads()).toEqual(['<link rel="modulepreload" crossorigin href="/shared.js">'])
    expect(project.list().filter((name) => name.endsWith('.html'))).toEqual([
      'old.html',
      'pages/a.html',
      'pages/b.html',
    ])
    expect(await preloads({ modulePreload: false })).toBe(null)
    const resolveDependencies = (_chunk, files, { hostId, hostType }) => [`${files.length}/${hostType}/${hostId}`]
    expect((await preloads({ modulePreload: { resolveDependencies } }))[0]).toContain('href="/1/html/pages/b.html"')
  })

  it('leaves an imported HTML file to other plugins', async () => {
    const project = createProject({ 'main.js': `import a from './a.html'; console.log(a)`, 'a.html': '<p>part</p>' })
    const transform = (code, id) => (id.endsWith('.html') ? `export default ${JSON.stringify(code)}` : null)
    await bundle(project, { bundler, input: 'main.js', plugins: [html(), { name: 'text', transform }] })
    expect(project.list()).toEqual(['main.js'])
    expect(project.read('dist/main.js')).toContain('<p>part</p>')
  })
})

describe.each(BUILD_MODES)('with the preset (%s)', (mode) => {
  it('gives one script and one stylesheet for a usual page, and shows hooks the bundle', async () => {
    const project = createApp({
      'index.html': htmlPage('<link rel="stylesheet" href="a.css">', '<script type="module" src="b.js"></script>'),
      'a.css': '.a { z-index: 1 }',
      'b.css': '.b { z-index: 2 }',
      'b.js': `import './b.css'`,
      'main.js': 'console.log(1)',
    })
    const seen = []
    const transformIndexHtml = (_, { chunk, bundle: files, filename }) =>
      void seen.push(chunk.fileName in files, filename)
    await buildApp(project, { plugins: [{ name: 'look', transformIndexHtml }] }, mode)
    expect(seen).toEqual([true, project.id('index.html')])
    expect(project.list().map(withoutHashes).sort()).toEqual(['assets/index.css', 'assets/index.js', 'index.html'])
    expect(withoutHashes(project.read('dist/index.html')).match(/<(?:link|script).*?>/g)).toEqual([
      '<link rel="stylesheet" crossorigin href="/assets/index.css">',
      '<script type="module" src="/assets/index.js" crossorigin>',
    ])
  })
})

it('gives the same page for each way to save it', async () => {
  const page = (charset) =>
    `<!-- <meta charset="koi8-r"> -->\n<meta http-equiv="content-type" content="text/html; charset=${charset}">\n<p>café €`
  const saved = [
    `\ufeff${page('utf-8')}`,
    page('utf-8').replaceAll('\n', '\r\n'),
    utf16(page('utf-16')),
    Buffer.from(page('Windows-1252').replace('€', '\x80'), 'latin1'),
  ]
  for (const content of saved) {
    const project = createProject({ 'index.html': content })
    await buildAlone(project)
    expect(project.read('dist/index.html')).toBe(page('utf-8'))
  }
})

it('says where bad input is, and what to do', async () => {
  const remedy = 'Correct the path, or add the attribute vite-ignore if the file is served from elsewhere.'
  const project = createProject({ 'index.html': '<p>\n<img src="gone.png">', 'a.css': '@import "a.css";' })
  expect((await buildAlone(project)).warnings).toEqual([
    expect.stringContaining(
      `index.html:2:6: "gone.png" is no file of the project or its public folder, so the URL is left as it is.\n${remedy}`,
    ),
  ])
  const failure = (page, options) => (
    project.write({ 'index.html': page }),
    expect(buildAlone(project, options)).rejects
  )
  await failure('\n<script type="module" src="/gone.js"></script>').toThrow(
    `index.html:2:23: The script "/gone.js" does not exist.\n${remedy}`,
  )
  await failure('\n\n<script type="module">let 1</script>').toMatchObject({ loc: { line: 3 } })
  await failure('<link rel="stylesheet" href="a.css">').toThrow('a.css: The stylesheet imports itself')
  await failure(Buffer.from('<p>caf\xe9', 'latin1')).toThrow('index.html:1:7: The file is not valid UTF-8.')
  await failure('', { pages: 'x/*.html' }).toThrow('The pages "x/*.html" match no HTML file.')
  await failure('', { pages: { '../a.html': 'index.html' } }).toThrow('A page cannot be written to "../a.html".')
  await failure('', { pages: { 'a.html': 'b.html' } }).toThrow('The page "b.html" is not an HTML file that exists.')
})

it('follows a page, its inline script and its files in watch mode', async () => {
  const page = (word) => `<img src="a.png"><script type="module">import './a.js'; console.log('${word}')</script>`
  const project = createProject({ 'index.html': page('first'), 'a.png': 'x', 'a.js': '' })
  const { rebuild } = await watchBundle(project, { input: 'index.html', plugins: [html({ root: project.root })] })
  await rebuild({ 'a.js': 'console.log("edited")' })
  expect(project.read('dist/index.js')).toMatch(/edited[^]*first/)
  await rebuild({ 'a.png': 'y' })
  expect(project.read('dist/index.html')).toContain('base64,eQ==')
  await rebuild({ 'index.html': page('second') })
  expect(project.read('dist/index.js')).toMatch(/edited[^]*second/)
})

it('a new page that matches a glob starts a rebuild', async () => {
  const project = createProject({ 'pages/a.html': '<p>a</p>' })
  const { rebuild } = await watchBundle(project, { plugins: [html({ root: project.root, pages: '**/*.html' })] })
  await rebuild({ 'pages/new/0.html': '<p>new</p>' })
  await expect.poll(() => project.list()).toContain('pages/new/0.html')
})

it.each(FEATURE_MODES)('PostCSS runs on the style attributes that have a URL in %s', async (mode) => {
  const plugin = {
    postcssPlugin: 'words',
    Once: (root) => void root.append('.added { top: 0 }'),
    Declaration(declaration) {
      declaration.value = declaration.value.replace('seven', '7').replace('wanted', 'a')
    },
  }
  const files = {
    'a.png': large('picture'),
    'index.html': `<p style="--n: seven; --a: url(./wanted.png)"></p><p style="--n: seven"></p>
      <p style="--a: url(./a.png); {{ more }"></p><script type="module" src="/main.js"></script>`,
    'main.js': reporting(
      `const [first, second] = document.querySelectorAll('p'); const url = /'(.*)'/.exec(first.getAttribute('style'))[1]`,
      `[first.getAttribute('style').replace(url, ''), (await (await fetch(url)).text()).slice(0, 7), second.getAttribute('style')]`,
    ),
  }
  expect(await runApp(mode, { files, options: { css: { postcss: { plugins: [plugin] } } } })).toEqual([
    "--n: 7; --a: url('')",
    'picture',
    '--n: seven',
  ])
})
