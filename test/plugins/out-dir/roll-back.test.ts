import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, readdirSync, readlinkSync } from 'node:fs'
import { rollup, VERSION } from 'rollup'
import web, { build } from 'rollup-preset-web'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { createApp } from '../../support/app.ts'
import { BUNDLERS, followWatcher } from '../../support/bundle.ts'
import { gate } from '../../support/gate.ts'
import { ON_WINE, symlink } from '../../support/project.ts'

const NAMED = { rollupOptions: { output: { entryFileNames: 'js/main.js' } } }
const LIB = { entry: 'main.js', name: 'Kit', fileName: 'kit' }
const fail = () => Promise.reject(new Error('On purpose'))

const contentsOf = (project) => ({
  paths: readdirSync(project.path('dist'), { recursive: true }).sort(),
  files: project.list().map((name) => [name, project.read(`dist/${name}`)]),
})

describe.each(BUNDLERS)('on %s', (bundler) => {
  const run = (project, options = {}, plugins = []) =>
    build({ root: project.root, configFile: false, logLevel: 'silent', plugins, build: { ...options, bundler } })

  test.each([undefined, 'pre', 'post'])('a writeBundle hook of order %s that fails is undone', async (order) => {
    const project = createApp({
      'main.js': `import('./lazy.js')`,
      'lazy.js': 'console.log(1)',
      'public/robots.txt': 'old',
      'public/gone/file.txt': 'old',
      'public/same.txt': 'same',
    })
    await run(project, NAMED)
    const before = contentsOf(project)
    project.write({
      'lazy.js': 'console.log(2)',
      'public/robots.txt': 'new',
      'public/gone/file.txt': null,
      'public/added/deep/file.txt': 'new',
    })
    const failing = { name: 'failing', enforce: 'post', writeBundle: { order, handler: fail } }
    await expect(run(project, NAMED, [failing])).rejects.toThrow('On purpose')
    expect(contentsOf(project)).toEqual(before)
  })

  test('links, and what stood in the way of new files, come back', async () => {
    const project = createApp({ 'main.js': 'console.log(1)', 'dist/js': 'a file', 'dist/index.html/file': 'a folder' })
    const before = contentsOf(project)
    mkdirSync(project.path('empty'))
    symlink(project.path('empty'), project.path('dist/link'), 'junction')
    await expect(run(project, NAMED, [{ name: 'failing', writeBundle: fail }])).rejects.toThrow('On purpose')
    expect(readlinkSync(project.path('dist/link'))).toContain('empty')
    expect(readdirSync(project.path('dist'), { recursive: true }).sort()).toEqual([...before.paths, 'link'].sort())
    expect(['dist/js', 'dist/index.html/file'].map(project.read)).toEqual(['a file', 'a folder'])
  })

  test('a file that cannot be written undoes the others', async () => {
    const project = createApp({ 'main.js': 'console.log(1)' })
    await run(project, NAMED)
    const before = contentsOf(project)
    project.write({ 'main.js': 'console.log(2)' })
    const unwritable = {
      name: 'unwritable',
      generateBundle() {
        this.emitFile({ type: 'asset', fileName: `${'z'.repeat(300)}.txt`, source: 'text' })
      },
    }
    await expect(run(project, NAMED, [unwritable])).rejects.toThrow(
      process.platform === 'win32' ? 'zzz.txt' : /too long/i,
    )
    expect(contentsOf(project)).toEqual(before)
  })

  test.each(['renderChunk', 'writeBundle'])("the second output's %s undoes the first", async (hook) => {
    const project = createApp({ 'main.js': 'export default 1', 'dist/kit.js': 'previous', 'dist/old.js': 'old' })
    const before = contentsOf(project)
    const failing = { name: 'failing', [hook]: (...all) => (all.some((it) => it?.format === 'umd') ? fail() : null) }
    await expect(run(project, { lib: LIB }, [failing])).rejects.toThrow('On purpose')
    expect(contentsOf(project)).toEqual(before)
  })

  test('a first build that fails leaves no folder, and no build leaves temporary files', async () => {
    const project = createApp({ 'main.js': 'console.log(1)' })
    mkdirSync(project.path('tmp'))
    for (const name of ['TMPDIR', 'TEMP']) vi.stubEnv(name, project.path('tmp'))
    onTestFinished(() => vi.unstubAllEnvs())
    const failing = [{ name: 'failing', writeBundle: fail }]
    await expect(run(project, {}, failing)).rejects.toThrow('On purpose')
    expect(existsSync(project.path('dist'))).toBe(false)
    await run(project)
    await run(project)
    await expect(run(project, {}, failing)).rejects.toThrow('On purpose')
    expect(readdirSync(project.path('tmp'))).toEqual([])
  })

  test('a failed write does not take a later one with it', async () => {
    const project = createApp({ 'main.js': 'console.log(1)' })
    const failing = { name: 'failing', writeBundle: ({ format }) => (format === 'cjs' ? fail() : undefined) }
    const plugins = [failing, web({ root: project.root, logLevel: 'silent' })]
    const built = await (await import(bundler))[bundler]({ input: project.path('main.js'), plugins })
    await expect(built.write({ dir: project.path('a'), format: 'cjs' })).rejects.toThrow('On purpose')
    await built.write({ dir: project.path('dist'), entryFileNames: 'main.js' })
    await built.close()
    expect(project.list()).toEqual(['main.js'])
  })

  test('a script that never closes its bundle is undone when it exits', () => {
    const project = createApp({
      'main.js': 'console.log(1)',
      'dist/main.js': 'previous',
      'build.mjs': `import web from ${JSON.stringify(new URL('../../../dist/index.js', import.meta.url))}
        import { ${bundler} as create } from ${JSON.stringify(new URL(`../../../node_modules/${bundler}/dist/${bundler === 'rollup' ? 'es/rollup.js' : 'index.mjs'}`, import.meta.url))}
        const failing = { name: 'failing', writeBundle() { throw new Error('On purpose') } }
        await (await create({ input: 'main.js', plugins: [web(), failing] })).write({ dir: 'dist', entryFileNames: 'main.js' })`,
    })
    const { stderr } = spawnSync(process.execPath, ['build.mjs'], { cwd: project.root, encoding: 'utf8' })
    expect(stderr).toContain('On purpose')
    expect(project.read('dist/main.js')).toBe('previous')
  })

  test('in watch mode, each rebuild of two outputs is kept or undone', async () => {
    const project = createApp({ 'main.js': 'export default "first"', 'dist/old.js': '' })
    const failing = {
      name: 'failing',
      writeBundle: (_output, files) => (Object.values(files)[0].code.includes('bad') ? fail() : undefined),
    }
    const { rebuild } = await followWatcher(
      project,
      await run(project, { lib: LIB, watch: { buildDelay: 50 } }, [failing]),
    )
    const words = () => project.list().map((name) => /first|bad|last/.exec(project.read(`dist/${name}`))?.[0])
    await expect.poll(words).toEqual(['first', 'first'])
    expect(await rebuild({ 'main.js': 'export default "bad"' })).toBeDefined()
    await expect.poll(words).toEqual(['first', 'first'])
    await rebuild({ 'main.js': 'export default "last"' })
    await expect.poll(words).toEqual(['last', 'last'])
  })
})

// As `rollup -c` and its watcher do: all outputs at once, and the bundle is closed at the first error.
describe.each(['dir', 'file'])('an output.%s that is still under way when another fails', (kind) => {
  test.each(['renderChunk', 'generateBundle'])('is not written from %s on', async (hook) => {
    const project = createApp({ 'main.js': 'console.log(1)', 'dist/es.js': 'previous', 'dist/cjs.js': 'previous' })
    const before = contentsOf(project)
    const [reached, closing] = [gate(), gate()]
    const failing = {
      name: 'failing',
      writeBundle: ({ format }) => (format === 'es' ? reached.opened.then(fail) : null),
    }
    const slow = {
      name: 'slow',
      [hook]: { order: 'post', handler: () => (reached.open(), closing.opened) },
    }
    const plugins = [failing, web({ root: project.root, logLevel: 'silent' })]
    const built = await rollup({ input: project.path('main.js'), plugins })
    const placeOf = (name) =>
      kind === 'dir' ? { dir: project.path('dist'), entryFileNames: name } : { file: project.path(`dist/${name}`) }
    const writes = [
      built.write({ ...placeOf('es.js'), format: 'es' }),
      built.write({ ...placeOf('cjs.js'), format: 'cjs', plugins: [slow] }),
    ]
    await expect(Promise.all(writes)).rejects.toThrow('On purpose')
    const closed = built.close()
    setImmediate(closing.open)
    await Promise.allSettled([closed, ...writes])
    expect(contentsOf(project)).toEqual(before)
  })
})

describe.each(['dir', 'file'])('when one of several outputs with output.%s fails on its way to the disk', (kind) => {
  const FAILURES = {
    'a file': { generateBundle: emitting(`${'z'.repeat(300)}.txt`) },
    // Under Wine, Node's own recursive `mkdir` never returns for such a name.
    ...(!ON_WINE && { 'a folder': { generateBundle: emitting(`${'z'.repeat(300)}/a.txt`) } }),
    'the last hook': { generateBundle: { order: 'post', handler: fail } },
  }
  // Before 4.44, no plugin can see that a write has failed, so there closing does wait.
  const HIDES_WRITES = VERSION.localeCompare('4.44', 'en', { numeric: true }) < 0
  function emitting(fileName) {
    return function () {
      this.emitFile({ type: 'asset', fileName, source: 'text' })
    }
  }

  test.each(Object.keys(FAILURES))('at %s, closing waits for no timer and undoes the others', async (failure) => {
    const project = createApp({ 'main.js': 'console.log(1)', 'dist/es.js': 'previous', 'dist/cjs.js': 'previous' })
    const before = contentsOf(project)
    const plugins = [web({ root: project.root, logLevel: 'silent' })]
    const placeOf = (name) =>
      kind === 'dir' ? { dir: project.path('dist'), entryFileNames: name } : { file: project.path(`dist/${name}`) }
    const output = [placeOf('es.js'), placeOf('cjs.js')]
    const built = await rollup({ input: project.path('main.js'), output, plugins })
    const writes = [
      built.write({ ...output[0], plugins: [{ name: 'deep', generateBundle: emitting('a/b.txt') }] }),
      built.write({ ...output[1], plugins: [{ name: 'failing', ...FAILURES[failure] }] }),
    ]
    await expect(Promise.all(writes)).rejects.toThrow(/too long|zzz|On purpose/i)
    vi.useFakeTimers({ toFake: ['setTimeout'] })
    onTestFinished(() => vi.useRealTimers())
    const closed = built.close()
    await Promise.allSettled(writes)
    if (HIDES_WRITES) {
      await vi.waitUntil(() => vi.getTimerCount())
      vi.runAllTimers()
    }
    await closed
    expect(contentsOf(project)).toEqual(before)
  })
})
