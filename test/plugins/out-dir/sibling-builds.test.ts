import { join } from 'node:path'
import web from 'rollup-preset-web'
import { describe, expect, test } from 'vitest'
import { BUNDLERS, bundle } from '../../support/bundle.ts'
import { CLI, ROLLUP_CLI, runNode, startWatching, succeed } from '../../support/cli.ts'
import { CHECKOUT, createProject } from '../../support/project.ts'
import { htmlPage, large } from '../../support/samples.ts'
import { createNeighbourProject, needsNeighbours } from '../../neighbours/project.ts'

needsNeighbours()

const CLIS = { rollup: ROLLUP_CLI, rolldown: join(CHECKOUT, 'node_modules/rolldown/bin/cli.mjs') }
const config = (text) => ({ 'rollup.config.js': `import web from 'rollup-preset-web'\n${text}` })
const withoutHashes = (names) => names.map((name) => name.replace(/-[\w-]{8}\./, '.'))

test('a file that is written right after web() is called is no leftover', async () => {
  const project = createProject({ 'a.js': 'console.log(1)', 'dist/old.js': '' })
  for (let round = 0; round < 5; round++) {
    const plugins = [web({ root: project.root })]
    project.write({ [`dist/other${round}.js`]: '' })
    await bundle(project, { input: 'a.js', plugins, output: { dir: project.path('dist'), entryFileNames: 'a.js' } })
    expect(project.list()).toEqual(['a.js', `other${round}.js`])
  }
})

describe.each(BUNDLERS)('the builds of one config on %s', (bundler) => {
  const args = [CLIS[bundler], '-c', 'rollup.config.js']
  const files = {
    'plain.js': 'console.log("plain")',
    'a.js': `import pic from './pic.png'; console.log("a0", pic)`,
    'b.js': `import pic from './pic.png'; console.log("b0", pic)`,
    'pic.png': large('pic'),
    'public/robots.txt': '',
    'dist/old/chunk.js': '',
    ...config(`const output = { dir: 'dist', entryFileNames: '[name]-[hash].js', assetFileNames: '[name]-[hash][extname]' }
      export default [{ input: 'plain.js', output }, ...['a.js', 'b.js'].map((input) => ({ input, output, plugins: [web()] }))]`),
  }
  const ALL = ['a.js', 'b.js', 'pic.png', 'plain.js', 'robots.txt']

  test('keep each other, and lose what the last run left', async () => {
    const project = createProject(files)
    await succeed(project, args)
    project.write({ 'a.js': 'console.log("a1")', 'plain.js': 'console.log(1)' })
    await succeed(project, args)
    expect([withoutHashes(project.list()), project.exists('dist/old')]).toEqual([ALL, false])
  })

  test('keep each other while watching, and a file that both write', async () => {
    const project = createProject(files)
    const watching = startWatching(project, [...args, '-w'])
    const state = () => {
      try {
        return [
          withoutHashes(project.list()),
          project.list().flatMap((name) => /\b[ab]\d\b/.exec(project.read(`dist/${name}`))?.[0] ?? []),
        ]
      } catch {
        // A file went while the folder was read.
        return []
      }
    }
    await expect.poll(state).toEqual([ALL, ['a0', 'b0']])
    for (const [name, word, words] of [
      ['b.js', 'b1', ['a0', 'b1']],
      ['b.js', 'b2', ['a0', 'b2']],
    ]) {
      await watching.save({ [name]: `console.log("${word}")` })
      await expect.poll(state).toEqual([ALL, words])
    }
  })

  test("do not copy a public file over each other's files", async () => {
    const project = createProject({
      'index.html': htmlPage(),
      'main.js': 'console.log(1)',
      'plain.js': 'console.log("built")',
      'public/index.html': 'public',
      'public/plain.js': 'public',
      ...config(`export default [
        { input: 'plain.js', output: { dir: 'dist' } },
        { input: 'index.html', output: { dir: 'dist' }, plugins: [web()] },
        { input: 'main.js', output: { file: 'dist/sw.js' }, plugins: [web()] },
      ]`),
    })
    await succeed(project, args)
    expect(['dist/index.html', 'dist/plain.js'].map(project.read)).toEqual([
      expect.stringContaining('<script'),
      expect.stringContaining('built'),
    ])
  })

  test('may read what an earlier one wrote', async () => {
    const project = createProject({
      'main.js': 'console.log(1 + 1)',
      ...config(`export default [
        { input: 'main.js', output: { dir: 'dist/esm' } },
        { input: 'dist/esm/main.js', output: { dir: 'dist', entryFileNames: 'min.js' }, plugins: [web()] },
      ]`),
    })
    await succeed(project, args)
    await succeed(project, args)
    expect(project.list()).toEqual(['esm/main.js', 'min.js'])
  })

  test.each([
    ['an earlier', `[other('./static/b.js', [json()]), own]`, 1],
    ['a later', `[own, { input: 'static/b.js', output: { dir: 'dist' } }]`, 0],
  ])('keep the sources of %s one', async (_when, builds, status) => {
    const project = createProject({
      'main.js': 'console.log(1)',
      'static/b.js': `import './c.js'`,
      'static/c.js': 'console.log(2)',
      ...config(`import json from 'rollup-preset-web/json'
        const other = (input, plugins) => ({ input, plugins, output: { dir: 'dist' } })
        const own = { input: 'main.js', output: { dir: 'static' }, plugins: [web()] }
        export default ${builds}`),
    })
    const ended = await runNode(project, args)
    expect(ended).toEqual({ status, output: expect.stringMatching(/static\/[bc]\.js: The output folder "static"/) })
    expect(project.list('static')).toEqual(expect.arrayContaining(['b.js', 'c.js']))
  })

  test('are not the repeats of one build', async () => {
    const project = createProject({ 'a.js': 'f(1)', 'public/gone.txt': '' })
    const output = { entryFileNames: '[name]-[hash].js' }
    const [first, second] = [1, 2].map(() => web({ root: project.root, logLevel: 'silent' }))
    const run = async (plugin) =>
      (await bundle(project, { bundler, input: 'a.js', output, plugins: [plugin] })).output[0].fileName
    await run(first)
    project.write({ 'a.js': 'f(2)', 'public/gone.txt': null })
    const repeated = await run(first)
    expect(project.list()).toEqual([repeated])
    project.write({ 'a.js': 'f(3)' })
    const sibling = await run(second)
    expect(project.list()).toEqual([repeated, sibling].sort())
  })

  test('are not the builds that a script starts one after the other', async () => {
    const project = createProject({ 'a.js': 'f(1)', 'b.js': 'f(2)' })
    const output = { entryFileNames: '[name].js' }
    for (const input of ['a.js', 'b.js']) {
      await bundle(project, { bundler, input, output, plugins: [web({ root: project.root, logLevel: 'silent' })] })
    }
    expect(project.list()).toEqual(['b.js'])
  })
})

test('rollup-web build keeps the files of the builds that it does not run', async () => {
  const project = createProject({
    'a.js': 'f(1)',
    'dist/b.js': 'built',
    ...config(
      `export default ['a.js', 'b.js'].map((input) => ({ input, output: { dir: 'dist', entryFileNames: input }, plugins: [web()] }))`,
    ),
  })
  await succeed(project, [CLI, 'build'])
  expect(project.list()).toEqual(['a.js', 'b.js'])
})

test('one web() in two builds keeps the files of both', async () => {
  const project = createProject({
    'a.js': 'f(1)',
    'b.js': 'f(2)',
    ...config(`const plugins = [web()]
      export default ['a.js', 'b.js'].map((input) => ({ input, output: { dir: 'dist', entryFileNames: '[name].js' }, plugins }))`),
  })
  await succeed(project, [ROLLUP_CLI, '-c'])
  expect(project.list()).toEqual(['a.js', 'b.js'])
})

test('the types that tsc wrote stay for the build that bundles them', async () => {
  const project = createNeighbourProject({
    'main.js': 'export const a = 1',
    'dist/types/index.d.ts': `export * from './a.js'`,
    'dist/types/a.d.ts': 'export declare const a: number',
    'dist/old.js': '',
    ...config(`import { dts } from 'rollup-plugin-dts'
      export default [
        { input: 'main.js', output: { dir: 'dist', entryFileNames: 'index.js' }, plugins: [web()] },
        { input: 'dist/types/index.d.ts', output: { file: 'dist/index.d.ts' }, plugins: [dts()] },
      ]`),
  })
  await succeed(project, [ROLLUP_CLI, '-c'])
  expect(project.list()).toEqual(['index.d.ts', 'index.js', 'types/a.d.ts', 'types/index.d.ts'])
})

test('a build that reads types in its own folder leaves the folder as it is', async () => {
  const project = createProject({ 'dist/types/index.d.ts': 'f()', 'dist/index.js': 'built' })
  const plugins = [web({ root: project.root, logLevel: 'silent' })]
  const output = { entryFileNames: 'index.d.ts' }
  const { warnings } = await bundle(project, { input: 'dist/types/index.d.ts', output, plugins })
  expect([project.list(), warnings.filter((text) => /folder/.test(text))]).toEqual([
    ['index.d.ts', 'index.js', 'types/index.d.ts'],
    [],
  ])
})
