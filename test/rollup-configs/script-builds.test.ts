import { createRequire } from 'node:module'
import { rollup } from 'rollup'
import web from 'rollup-preset-web'
import { describe, expect, test } from 'vitest'
import { openPage, resultOf } from '../support/browser.ts'
import { importBuilt } from '../support/bundle.ts'
import { CLI, ROLLUP_CLI, succeed } from '../support/cli.ts'
import { createProject } from '../support/project.ts'
import { htmlPage, large } from '../support/samples.ts'
import { serveFolder } from '../support/static-server.ts'
import { buildConfig, builtResult, configText, devResult } from './config.ts'

const config = (output, { input = 'main.js', plugins = 'web(quiet)', more = '' } = {}) =>
  `{ input: root + '/${input}', ${more} output: ${output.replace(/(dir|file): '/g, `$1: root + '/`)}, plugins: [${plugins}] }`

describe.each([
  ['rollup -c', [ROLLUP_CLI, '-c']],
  ['rollup-web build', [CLI, 'build']],
])('under %s', (_name, command) => {
  async function run(files, text) {
    const project = createProject({ ...files, 'rollup.config.js': configText(text) })
    return { project, printed: await succeed(project, command) }
  }

  test('a script entry keeps its exports and its name', async () => {
    const outputs = `[{ file: 'dist/sum.cjs', format: 'umd', name: 'Sum' }, { dir: 'dist/es' }]`
    const { project } = await run({ 'main.js': 'export const add = (a, b) => a + b' }, config(outputs))
    expect(createRequire(import.meta.url)(project.path('dist/sum.cjs')).add(1, 2)).toBe(3)
    expect((await importBuilt(project, 'dist/es/main.js')).add(1, 2)).toBe(3)
  })

  test('an entry that gets a hashed name is pointed out', async () => {
    const { project, printed } = await run(
      { 'main.js': 'console.log(1)' },
      config(`{ dir: 'dist' }`, { plugins: 'web()' }),
    )
    expect(project.list()).toEqual([expect.stringMatching(/^assets\/main-[\w-]+\.js$/)])
    expect(printed).toContain(`${project.list()[0]}. For Rollup's own name, set output.entryFileNames`)
  })

  test('a library leaves process.env, its syntax and the rest of its folder alone, and reports a lost directive', async () => {
    const { project, printed } = await run(
      {
        'main.ts': `export * from './part.ts'`,
        'part.ts': `'use client'\nimport './look.css'\nexport const isProduction: boolean = process.env.NODE_ENV === 'production'`,
        'look.css': 'a { top: 0 }',
        'public/demo.html': '',
        'dist/main.d.ts': '',
      },
      config(`{ dir: 'dist', preserveModules: true }`, { input: 'main.ts', plugins: 'web()' }),
    )
    expect(project.list()).toEqual(['main.d.ts', 'main.js', 'part.js', 'style.css'])
    expect(project.read('dist/part.js')).toContain('const isProduction = process.env.NODE_ENV === "production"')
    expect(printed).toContain('use client')
  })
})

test.each([
  ['index.html', '<script src="dist/main.js"></script>', true],
  ['utf-16.html', Buffer.from('\ufeff<script src="dist/main.js"></script>', 'utf16le'), true],
  ['popup/index.html', '<script src="../dist/main.js"></script>', true],
  ['public/manifest.json', '{"background":{"service_worker":"main.js"}}', true],
  ['package.json', '{"type":"module","scripts":{"start":"node dist/main.js"}}', true],
  ['index.html', '<script src="/main.js"></script><script src="dist/domain.js"></script>', false],
])('with %s as %s, an entry keeps its name: %s', async (file, text, keepsName) => {
  const project = createProject({ 'main.js': 'console.log(1)', [file]: text })
  await buildConfig(project, config(`{ dir: 'dist' }`))
  expect(project.exists('dist/main.js')).toBe(keepsName)
})

test('the public folder is not copied into the root', async () => {
  const project = createProject({
    'main.js': 'console.log(1)',
    'public/logo.svg': '<svg/>',
    'rollup.config.js': configText(`{ input: 'main.js', output: { file: 'bundle.js' }, plugins: [web()] }`),
  })
  await succeed(project, [ROLLUP_CLI, '-c'])
  expect([project.exists('bundle.js'), project.exists('logo.svg')]).toEqual([true, false])
})

test('a script finds its files, wherever its folder is served', async () => {
  const project = createProject({
    'index.html': '<!doctype html><script src="/js/app.js"></script>',
    'a.png': large('png'),
    'main.js': `import url from './a.png'\nfetch(url).then(async (response) => { globalThis.result = (await response.text()).slice(0, 3) })`,
  })
  await buildConfig(project, config(`{ file: 'js/app.js', format: 'iife' }`))
  expect(await resultOf(await openPage(await serveFolder(project.root)))).toBe('png')
})

test.each([
  ['nothing else', `{ file: 'dist/main.js' }`, '', true],
  ['an option for its text', `{ file: 'dist/main.js', footer: '// end' }`, '', false],
  [
    'a plugin for its text',
    `{ file: 'dist/main.js' }`,
    `{ name: 'head', renderChunk: (code) => '// head\\n' + code }`,
    false,
  ],
])('with %s, a script is minified or not', async (_name, output, plugin, isMinified) => {
  const project = createProject({
    'main.js': 'function greet(person) { console.log(person) }\nglobalThis.greet = greet',
  })
  await buildConfig(project, config(output, { plugins: `web(quiet), ${plugin}` }))
  expect(project.read('dist/main.js').includes('person')).toBe(!isMinified)
})

test('an import that only output.globals names stays external', async () => {
  const project = createProject({ 'main.js': `import kit from 'kit'\nglobalThis.result = kit.name` })
  await buildConfig(project, config(`{ file: 'dist/main.js', format: 'iife', globals: { kit: 'Promise' } }`))
  expect(await builtResult(project)).toBe('Promise')
})

test.each([['--silent'], ['--environment', 'LEVEL:silent']])('rollup %s prints nothing', async (...flags) => {
  const text = config(`{ dir: 'dist' }`, { plugins: 'web({ nonsense: 1 })', more: 'logLevel: process.env.LEVEL,' })
  const project = createProject({ 'main.js': 'console.log(1)', 'rollup.config.js': configText(text) })
  const printed = await succeed(project, [ROLLUP_CLI, '-c', ...flags])
  expect(printed.replace(/.* → .*|created .*/g, '').trim()).toBe('')
})

describe("Rollup's jsx option", () => {
  const KIT = {
    'index.html': htmlPage(),
    'node_modules/kit/package.json': '{"name":"kit","version":"1.0.0","type":"module"}',
    'node_modules/kit/index.js': `export const h = (tag) => 'h:' + tag, Part = 'part'\nexport default { make: (tag) => 'make:' + tag, Part: 'all' }`,
    'node_modules/kit/jsx-runtime.js': `export const jsx = (tag) => 'jsx:' + tag, Fragment = 'fragment'`,
    'node_modules/kit/jsx-dev-runtime.js': `export { jsx as jsxDEV, Fragment } from './jsx-runtime.js'`,
    'view.tsx': 'export const view: string = <></>',
    'main.js': `import { view } from './view.tsx'\nconst local = (tag) => 'local:' + tag\nglobalThis.local = local\nglobalThis.result = [<b>don't</b>, view]`,
  }

  test.each([
    [`{ factory: 'h', fragment: 'Part', importSource: 'kit' }`, ['h:b', 'h:part']],
    [`{ factory: 'Kit.make', fragment: 'Kit.Part', importSource: 'kit' }`, ['make:b', 'make:all']],
    [`{ mode: 'automatic', jsxImportSource: 'kit/jsx-runtime' }`, ['jsx:b', 'jsx:fragment']],
    [`{ factory: 'String', fragment: 'NaN' }`, ['b', 'NaN']],
  ])('%s holds in a build and in dev', async (jsx, expected) => {
    const project = createProject(KIT)
    for (const plugins of ['web(quiet)', 'resolve({ root }), transpile()']) {
      const text = config(`{ file: 'dist/main.js' }`, { plugins, more: `jsx: ${jsx},` })
      await buildConfig(project, text)
      expect([await builtResult(project), await devResult(project, text)], plugins).toEqual([expected, expected])
    }
  })

  test('"preserve" keeps the elements, without their types', async () => {
    const project = createProject({ 'main.tsx': 'export const view: unknown = <b>{import.meta.env.MODE}</b>' })
    await buildConfig(project, config(`{ file: 'dist/main.jsx' }`, { input: 'main.tsx', more: `jsx: 'preserve',` }))
    expect(project.read('dist/main.jsx')).toContain('const view = <b>{"production"}</b>')
  })
})

test.each([
  [{ preserveModules: true }, {}, ['LATE_OUTPUT']],
  [{ format: 'cjs' }, {}, ['LATE_OUTPUT']],
  [{ format: 'cjs' }, { build: { lib: false } }, []],
  [{ format: 'es' }, {}, []],
])('the output %j that only generate() gets, with the options %j, warns of %j', async (output, options, expected) => {
  const { root, path } = createProject({ 'main.js': 'export const a = 1' })
  const codes = []
  const onwarn = ({ pluginCode }) => codes.push(pluginCode)
  const build = await rollup({ input: path('main.js'), plugins: [web({ root, ...options })], onwarn })
  await build.generate(output)
  await build.close()
  expect(codes).toEqual(expected)
})

test.each(['web(quiet)', 'css()'])('a warning of %s names its place once', async (plugins) => {
  const project = createProject({ 'main.js': `import './a.css'\nrun()`, 'a.css': 'a { background: url(./none.png) }' })
  const [warning] = await buildConfig(project, config(`{ dir: 'dist' }`, { plugins }))
  expect(warning.match(/a\.css\S*/g)).toEqual([expect.stringMatching(/^a\.css:1:\d+:$/)])
})

test.each(['a.css?part', 'outer.css'])('a warning about a.css, reached as %s, names only its own place', async (id) => {
  const project = createProject({
    'main.js': `import './${id}'\nrun()`,
    'outer.css': `@import './a.css';`,
    'a.css': 'a { background: url(./none.png) }',
  })
  const [warning] = await buildConfig(project, config(`{ dir: 'dist' }`))
  expect(warning.match(/\w+\.css\S*/g)).toEqual([expect.stringMatching(/^a\.css:1:\d+:$/)])
})

test("the preset's warnings of a library reach onwarn", async () => {
  const project = createProject({
    'package.json': '{"type":"module","peerDependencies":{"kit":"1"}}',
    'node_modules/kit/index.js': 'export const kit = 1',
    'main.js': `export * from 'kit'`,
  })
  const warnings = await buildConfig(project, config(`{ dir: 'dist', format: 'cjs' }`))
  expect(warnings).toEqual([expect.stringContaining('peer dependency "kit"')])
})

test("an `input` in another plugin's own shape is left to it", async () => {
  const project = createProject({ 'main.js': 'globalThis.result = 1' })
  const lists = `{ name: 'lists', options: (options) => ({ ...options, input: options.input.include }) }`
  await buildConfig(
    project,
    `{ input: { include: [root + '/main.js'] }, output: { file: root + '/dist/main.js' }, plugins: [web(quiet), ${lists}] }`,
  )
  expect(await builtResult(project)).toBe(1)
})
