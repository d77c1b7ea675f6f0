import { VERSION } from 'rollup'
import web, { build } from 'rollup-preset-web'
import { describe, expect, test } from 'vitest'
import { BUILD_MODES, buildApp, createApp } from '../../support/app.ts'
import { BUNDLERS, bundle, watchBundle } from '../../support/bundle.ts'
import { ON_WINE, symlink } from '../../support/project.ts'

const MAIN = { 'main.js': 'console.log(1)' }
const NAMED = { rollupOptions: { output: { entryFileNames: 'js/main.js' } } }

const buildInto = (project, dir, options = {}) =>
  bundle(project, {
    plugins: [web({ root: project.root, logLevel: 'silent', ...options })],
    output: { dir: project.path(dir) },
  })

describe.each(BUILD_MODES)('the output folder in %s', (mode) => {
  test('loses what earlier builds left, and nothing else', async () => {
    const project = createApp({
      ...MAIN,
      'public/robots.txt': 'new',
      'precious/file.txt': 'mine',
      'dist/robots.txt': 'old',
      'dist/old/deep/chunk.js': '',
      'dist/js': 'a file where a folder goes',
      'dist/index.html/file': 'a folder where a file goes',
      'dist/copied.txt': 'old',
      'dist/.git/HEAD': 'ref',
    })
    if (!ON_WINE) symlink(project.path('precious'), project.path('dist/link'), 'junction')
    const copier = { name: 'copier', generateBundle: () => project.write({ 'dist/copied.txt': 'written again' }) }
    await buildApp(project, { plugins: [copier], build: NAMED }, mode)
    expect(project.list()).toEqual(['.git/HEAD', 'copied.txt', 'index.html', 'js/main.js', 'robots.txt'])
    expect(['dist/old', 'dist/link', 'precious/file.txt'].map(project.exists)).toEqual([false, false, true])
    expect(project.read('dist/robots.txt')).toBe('new')
  })

  test.each(['transform', 'renderChunk', 'generateBundle'])('stays as it was when %s fails', async (hook) => {
    const project = createApp({ ...MAIN, 'dist/index.html': 'previous', 'dist/old.js': '' })
    const failing = { name: 'failing', enforce: 'post', [hook]: () => Promise.reject(new Error('On purpose')) }
    await expect(buildApp(project, { plugins: [failing] }, mode)).rejects.toThrow('On purpose')
    expect([project.list(), project.read('dist/index.html')]).toEqual([['index.html', 'old.js'], 'previous'])
  })

  test.each([
    ['an import', { 'main.js': `import './gone.js'` }, {}, 'gone.js'],
    [
      'a worker',
      { 'main.js': `new Worker(new URL('./job.js', import.meta.url))`, 'job.js': `import './gone.js'` },
      {},
      'gone.js',
    ],
    [
      'the last hook',
      {},
      { generateBundle: { order: 'post', handler: () => Promise.reject(new Error('Late')) } },
      'Late',
    ],
  ])('keeps every byte of the previous build when %s fails', async (_what, changes, hooks, message) => {
    const project = createApp({ ...MAIN, 'public/robots.txt': 'old' })
    await buildApp(project, { build: NAMED }, mode)
    const contents = () => project.list().map((name) => [name, project.read(`dist/${name}`)])
    const before = contents()
    project.write({ 'main.js': 'console.log(2)', 'public/robots.txt': 'new', ...changes })
    const plugins = [{ name: 'failing', enforce: 'post', ...hooks }]
    await expect(buildApp(project, { build: NAMED, plugins }, mode)).rejects.toThrow(message)
    expect(contents()).toEqual(before)
  })
})

test.each(BUNDLERS)('several outputs of %s share a folder', async (bundler) => {
  const project = createApp({ 'main.js': 'export default 1', 'dist/old.js': '' })
  const lib = { entry: 'main.js', name: 'Kit', fileName: 'kit' }
  await build({ root: project.root, configFile: false, logLevel: 'silent', build: { lib, bundler } })
  expect(project.list()).toEqual(['kit.js', 'kit.umd.cjs'])
})

test.each(BUNDLERS)('outputs that %s is asked for one by one keep each other', async (bundler) => {
  const project = createApp({ ...MAIN, 'dist/old.js': '' })
  const plugins = [web({ root: project.root, logLevel: 'silent', build: { manifest: 'm.json' } })]
  const built = await (await import(bundler))[bundler]({ input: project.path('main.js'), plugins })
  for (const format of ['es', 'cjs'])
    await built.write({ dir: project.path('dist'), format, entryFileNames: `${format}.js` })
  await built.close()
  expect(project.list()).toEqual(['cjs.js', 'es.js', 'm.json'])
})

test('a folder outside the root is emptied only when asked', async () => {
  const project = createApp({ ...MAIN, '../out/old.js': '', 'dist/old.js': '' })
  symlink(project.path('../out'), project.path('linked'), 'junction')
  for (const dir of ['../out', 'linked']) {
    const { warnings } = await buildInto(project, dir)
    expect(warnings).toEqual([expect.stringContaining('lies outside the root, so earlier builds stay in it.')])
  }
  await buildInto(project, 'dist', { build: { emptyOutDir: false } })
  expect(['../out/old.js', 'dist/old.js'].map(project.exists)).toEqual([true, true])
  await buildInto(project, '../out', { build: { emptyOutDir: true } })
  expect(project.exists('../out/old.js')).toBe(false)
})

test.each([
  ['.', "is the project's root."],
  ['..', "contains the project's root."],
  ['self', "is the project's root."],
  ['public', 'is the public folder.'],
  ['src', 'holds this source file, which emptying it would delete.'],
])('the output folder cannot be %s', async (dir, cause) => {
  const project = createApp({ 'main.js': `import './src/a.js'`, 'src/a.js': 'console.log(1)', 'public/p.txt': '' })
  if (dir === 'self') symlink(project.root, project.path('self'), 'junction')
  const page = project.read('index.html')
  await expect(buildInto(project, dir, { build: { emptyOutDir: true } })).rejects.toThrow(cause)
  expect([project.read('index.html'), project.list('public'), project.list('src')]).toEqual([page, ['p.txt'], ['a.js']])
})

test('a watch rebuild removes the files that it replaces, unless it fails', async () => {
  const project = createApp(MAIN)
  const watcher = await watchBundle(project, { plugins: [web({ root: project.root, logLevel: 'silent' })] })
  const first = project.list()
  expect(await watcher.rebuild({ 'main.js': 'console.log(' })).toBeDefined()
  expect(project.list()).toEqual(first)
  await watcher.rebuild({ 'main.js': 'console.log(2)' })
  expect(project.list()).toHaveLength(2)
  expect(project.list()).not.toEqual(first)
})

// Rollup has taken a file system since 4.44.
test.skipIf(/^4\.4[0-3]\./.test(VERSION))('a write that fails leaves the previous output as it was', async () => {
  const project = createApp(MAIN)
  await buildApp(project, { build: NAMED })
  const contents = () => project.list().map((name) => [name, project.read(`dist/${name}`)])
  const before = contents()
  const unwritable = {
    name: 'unwritable',
    generateBundle() {
      this.emitFile({ type: 'asset', fileName: 'last.txt', source: 'text' })
    },
  }
  // As on a disk that fills up, the write stops after a part of the file.
  const failing = {
    name: 'failing',
    generateBundle: {
      order: 'post',
      handler(_output, files) {
        files['last.txt'].source = (async function* () {
          yield 'half'
          throw new Error('no space left')
        })()
      },
    },
  }
  project.write({ 'main.js': 'console.log(2)' })
  await expect(buildApp(project, { build: NAMED, plugins: [unwritable, failing] })).rejects.toThrow(
    /Cannot write ".*last\.txt": no space left/,
  )
  await expect.poll(contents).toEqual(before)
})

test.each(BUILD_MODES)("the files are in place for other plugins' writeBundle hooks in %s", async (mode) => {
  const project = createApp(MAIN)
  let seen
  const reader = {
    name: 'reader',
    enforce: 'pre',
    writeBundle: { order: 'pre', handler: () => void (seen = project.list()) },
  }
  await buildApp(project, { build: NAMED, plugins: [reader] }, mode)
  expect(seen).toEqual(['index.html', 'js/main.js'])
})
