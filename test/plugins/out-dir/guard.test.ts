import { linkSync } from 'node:fs'
import { rollup } from 'rollup'
import web, { build } from 'rollup-preset-web'
import assets from 'rollup-preset-web/assets'
import css from 'rollup-preset-web/css'
import html from 'rollup-preset-web/html'
import { describe, expect, test } from 'vitest'
import { createApp } from '../../support/app.ts'
import { BUNDLERS, bundle, watchBundle } from '../../support/bundle.ts'
import { CLI, ROLLUP_CLI, runNode, succeed } from '../../support/cli.ts'
import { createProject, symlink } from '../../support/project.ts'
import { htmlPage, large } from '../../support/samples.ts'

const MAIN = { 'main.js': '// By hand.\nconsole.log(1)' }
const contentsOf = (project) => Object.fromEntries(project.list('.').map((name) => [name, project.read(name)]))
const preset = (project, options) =>
  web({ root: project.root, cacheDir: project.path('../cache'), logLevel: 'silent', ...options })

/** The build must fail with this message, and leave every file of the project as it was. */
async function expectStop(project, run, message) {
  const before = contentsOf(project)
  await expect(run()).rejects.toThrow(message)
  expect(contentsOf(project)).toEqual(before)
}

describe.each(BUNDLERS)('on %s', (bundler) => {
  const into = (project, output, plugins, input = 'main.js') =>
    bundle(project, {
      bundler,
      input,
      plugins,
      output: {
        ...output,
        dir: output.dir && project.path(output.dir),
        ...(output.file && { file: project.path(output.file) }),
      },
    })

  test.each(
    'assets css env glob html json manifest minify preload resolve size-report streams transpile wasm workers'.split(
      ' ',
    ),
  )('%s alone does not let an output overwrite its entry', async (name) => {
    const project = createProject(MAIN)
    const { default: feature } = await import(`../../../dist/${name}.js`)
    await expectStop(
      project,
      () => into(project, { dir: '.' }, [feature()]),
      'main.js: The build reads this file, and would overwrite it with a file of its output.\nChoose another output folder or file name.',
    )
  })

  const sheet = (text, name = 'a.css') => ({ 'main.js': `import './${name}'`, [name]: text })
  test.each([
    ['static/b.css', sheet(`@import './static/b.css';`), 'b { top: 0 }'],
    ['static/_b.scss', sheet(`@use './static/b';`, 'a.scss'), 'b { top: 0 }'],
    ['static/b.png', sheet('a { background: url(./static/b.png) }'), large('b')],
    ['static/b.svg', sheet('a { background: url(./static/b.svg) }'), '<svg/>'],
    ['static/b.txt', { 'main.js': `import text from './static/b.txt?raw'; f(text)` }, 'text'],
    ['static/b.js', { 'main.js': `f(new URL('./static/b.js', import.meta.url))` }, 'f()'],
    ['static/c.js', { 'main.js': `import W from './w.js?worker'; new W()`, 'w.js': `import './static/c.js'` }, 'f()'],
    ['static/c.png', { ...MAIN, 'index.html': `${htmlPage()}<img src="./static/c.png">` }, 'c'],
  ])('emptying stops at %s', async (file, files, content) => {
    const project = createApp({ ...files, [file]: content, 'static/notes.md': 'unread' })
    const run = () => into(project, { dir: 'static' }, [preset(project)], 'index.html')
    await expectStop(project, run, new RegExp(`${file}: The output folder .* holds this source file`))
  })

  test('css() alone does not overwrite a stylesheet that another imports', async () => {
    const project = createProject({ ...sheet(`@import './lib/main.css'; a { top: 0 }`), 'lib/main.css': 'b{top:0}' })
    const run = () => into(project, { dir: 'lib', assetFileNames: '[name][extname]' }, [css({ root: project.root })])
    await expectStop(project, run, 'main.css: The build reads this file')
  })

  test('html() alone does not overwrite its page', async () => {
    const project = createApp(MAIN)
    const output = { dir: '.', entryFileNames: 'page.js' }
    const run = () => into(project, output, [html({ root: project.root })], 'index.html')
    await expectStop(project, run, 'index.html: The build reads this file')
  })

  test.each([
    ['symbolic', symlink],
    ['hard', linkSync],
  ])('a source is not overwritten through a %s link', async (_kind, link) => {
    const project = createProject({ ...MAIN, 'out/keep': '' })
    link(project.path('main.js'), project.path('out/bundle.js'))
    await expectStop(project, () => into(project, { file: 'out/bundle.js' }, [css()]), 'main.js: The build reads')
  })

  test('what a link in the public folder leads to is a source', async () => {
    const project = createProject({ ...MAIN, 'static/film.mp4': 'film', 'public/keep': '' })
    symlink(project.path('static'), project.path('public/films'), 'junction')
    await expectStop(project, () => into(project, { dir: 'static' }, [preset(project)]), 'film.mp4: The output folder')
  })

  test.each([
    ['the preset', preset],
    ['assets()', ({ root }) => assets({ root, publicDir: 'public' })],
  ])('among sources, %s replaces its own copy of a public file and no other', async (_name, plugin) => {
    const project = createProject({ ...MAIN, 'public/robots.txt': 'one' })
    const run = () => into(project, { file: 'bundle.js' }, [plugin(project)])
    await run()
    project.write({ 'public/robots.txt': 'two' })
    await run()
    expect(project.read('robots.txt')).toBe('two')
    project.write({ 'README.md': 'of the project', 'public/README.md': 'of the site' })
    await expectStop(project, run, /README\.md: This file lies among .* the copy of ".*public\/README\.md"/)
  })

  test('a built page does not replace a hand-written one in the public folder', async () => {
    const project = createApp({ ...MAIN, 'public/index.html': 'by hand' })
    const run = () => into(project, { dir: 'public' }, [preset(project)], 'index.html')
    await expectStop(project, run, 'public/index.html: This file lies among')
  })

  test.each(['public', 'public/js'])('%s loses its old chunks, and keeps what is written by hand', async (dir) => {
    const project = createProject({ ...MAIN, [`${dir}/vendor.js`]: 'by hand' })
    const run = () => into(project, { dir, entryFileNames: '[name]-[hash].js' }, [preset(project)])
    await run()
    project.write({ 'main.js': 'console.log(2)' })
    const { output, warnings } = await run()
    expect([project.list(dir), warnings]).toEqual([[output[0].fileName, 'vendor.js'], []])
  })

  test("a repository's folder is neither emptied, written to nor copied", async () => {
    const kept = { 'dist/.hg/store': 'a', 'dist/deep/.svn/wc.db': 'b', 'dist/.git': 'gitdir: c', '.git/hooks/d': '' }
    const project = createProject({ ...MAIN, ...kept, 'public/.git': 'gitdir: other', '.git/HEAD': 'ref' })
    await into(project, { dir: 'dist' }, [preset(project)])
    await into(project, { dir: '.git/hooks' }, [preset(project)])
    expect(contentsOf(project)).toMatchObject(kept)
    for (const dir of ['.git', '.git/objects', 'dist/.hg']) {
      await expectStop(project, () => into(project, { dir }, [preset(project)]), 'belongs to version control')
    }
  })

  test('a folder with a file that another plugin reads is not emptied, nor that file overwritten', async () => {
    const project = createProject({ ...MAIN, 'static/words.csv': 'a,b' })
    const reader = {
      name: 'reader',
      transform() {
        this.addWatchFile(project.path('static/words.csv'))
      },
    }
    const { warnings } = await into(project, { dir: 'static' }, [preset(project), reader])
    expect(warnings).toEqual([expect.stringMatching(/words\.csv: The output folder .* is not emptied/)])
    const run = () => into(project, { file: 'static/words.csv' }, [preset(project), reader])
    await expectStop(project, run, 'words.csv: The build reads this file')
  })

  test('an earlier output that PostCSS scans is no source', async () => {
    const project = createApp({ ...sheet('a { top: 0 }'), 'public/icon.svg': 'one' })
    const scanner = {
      postcssPlugin: 'scanner',
      Once(_root, { result }) {
        result.messages.push({ type: 'dir-dependency', dir: project.root, glob: '**/*.{html,js,svg}' })
      },
    }
    const options = { css: { postcss: { plugins: [scanner] } } }
    const run = () => into(project, { dir: 'dist' }, [preset(project, options)], 'index.html')
    project.write({ 'dist/index.html': 'committed', 'dist/icon.svg': 'old', 'dist/assets/index-A1b2C3d4.js': '' })
    const { output, warnings } = await run()
    expect([project.list(), warnings]).toEqual([[...output.map((file) => file.fileName), 'icon.svg'].sort(), []])
  })

  test('an external module may be another output', async () => {
    const project = createProject({ 'main.js': `export * from './dist/core.js'`, 'dist/core.js': 'old' })
    const external = (id) => id.endsWith('core.js')
    await bundle(project, { bundler, input: 'main.js', external, plugins: [preset(project)] })
    expect(project.list()).toEqual([expect.stringContaining('main')])
  })

  test('a file that is written back as it is raises no alarm, and stays a source', async () => {
    const project = createProject({ 'src.js': `import a from './a.png'; f(a)`, 'a.png': large('a') })
    const output = { dir: '.', entryFileNames: 'out.js', assetFileNames: '[name][extname]' }
    await into(project, output, [assets({ root: project.root })], 'src.js')
    const run = () => into(project, { dir: '.', entryFileNames: 'a.png' }, [assets({ root: project.root })], 'src.js')
    await expectStop(project, run, 'a.png: The build reads this file')
  })

  test('the config file is a source', async () => {
    const project = createApp({ ...MAIN, 'build/vite.config.js': 'export default {}' })
    const configFile = project.path('build/vite.config.js')
    const run = () => build({ root: project.root, configFile, logLevel: 'silent', build: { outDir: 'build', bundler } })
    await expectStop(project, run, 'vite.config.js: The output folder')
  })
})

test('what a cached module once read is still a source', async () => {
  const project = createProject({ 'main.js': `import './a.txt'`, 'a.txt': '', 'lib/part.txt': 'part' })
  const reader = () => ({
    name: 'reader',
    transform(_code, id) {
      if (id.endsWith('.txt')) return (this.addWatchFile(project.path('lib/part.txt')), 'f()')
    },
  })
  const { cache } = await rollup({ input: project.path('main.js'), plugins: [reader(), css()] })
  const output = { dir: undefined, file: project.path('lib/part.txt') }
  const run = () => bundle(project, { input: 'main.js', cache, plugins: [reader(), css()], output })
  await expectStop(project, run, 'part.txt: The build reads this file')
})

test('a watcher does not empty the output folder while that holds a source', async () => {
  const project = createApp(MAIN)
  const { rebuild } = await watchBundle(project, { plugins: [preset(project)] })
  project.write({ 'dist/mine.js': 'console.log(2)' })
  const first = project.list()
  await rebuild({ 'main.js': `import './dist/mine.js'` })
  expect(project.list()).toEqual(expect.arrayContaining(first))
  expect(await rebuild({ 'main.js': 'console.log(3)' })).toBeUndefined()
  expect(project.list()).toEqual([expect.stringContaining('assets/'), 'index.html', 'mine.js'])
})

describe('on the command line', () => {
  const config = (text) => `import web from 'rollup-preset-web'\n${text}`

  test.each([
    ['rollup', [ROLLUP_CLI, '-c', 'build/config.js']],
    ['rollup-web', [CLI, 'build', '-c', 'build/config.js']],
  ])('%s keeps its config', async (_name, args) => {
    const project = createProject(MAIN)
    const [root, dir] = [project.root, project.path('build')].map((path) => JSON.stringify(path))
    const text = `export default { input: 'main.js', output: { dir: ${dir} }, plugins: [web({ root: ${root} })] }`
    project.write({ 'build/config.js': config(text) })
    const { status, output } = await runNode(project, args)
    expect([status, project.list('build')]).toEqual([1, ['config.js']])
    expect(output).toContain('build/config.js: The output folder "build" holds this source file')
  })

  test('rollup keeps what its config imports', async () => {
    const project = createProject({
      ...MAIN,
      'build/name.js': `export default 'main.js'`,
      'rollup.config.js': config(`import input from './build/name.js'
        export default { input, output: { dir: 'build' }, plugins: [web()] }`),
    })
    expect(await succeed(project, [ROLLUP_CLI, '-c'])).toContain('build/name.js: The output folder "build" is not')
    expect(project.exists('build/name.js')).toBe(true)
  })
})
