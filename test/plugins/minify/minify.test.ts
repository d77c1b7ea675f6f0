import { runInNewContext } from 'node:vm'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import minify from 'rollup-preset-web/minify'
import { describe, expect, test } from 'vitest'
import { BUILD_MODES, buildApp, createApp } from '../../support/app.ts'
import { BUNDLERS, bundle, importBuilt, watchBundle } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'

const SOURCE = `/*! A licence */
class Counter { count = 1; static #start = 2; static next = async () => Counter.#start }
const longLocalName = new Counter()
export const name = Counter.name, next = Counter.next
export const value = { ...longLocalName, other: globalThis.missing?.value ?? 3 }
export function fail() {
  console.log('noise')
  throw new RangeError('here')
}`

async function build(source, options, { output, bundler } = {}) {
  const project = createProject({ 'main.js': source })
  await bundle(project, { input: 'main.js', bundler, plugins: [minify(options)], output })
  return { project, code: project.read('dist/main.js') }
}

describe.each(BUNDLERS)('on %s', (bundler) => {
  test.each(['oxc', 'esbuild', 'terser'])('%s lowers, minifies and maps back', async (minifier) => {
    const { project, code } = await build(
      SOURCE,
      { minifier, target: 'es2019', drop: ['console'], keepNames: true },
      { bundler, output: { sourcemap: true, banner: '/*! The banner */' } },
    )
    expect(code).not.toMatch(/longLocalName|\?\.|\?\?|#start|noise|A licence/)
    expect(code).toMatch(/^\/\*! The banner \*\//)
    expect(await importBuilt(project)).toMatchObject({ name: 'Counter', value: { count: 1, other: 3 } })
    const before = code.slice(0, code.indexOf('RangeError')).split('\n')
    const position = { line: before.length, column: before.at(-1).length }
    expect(originalPositionFor(new TraceMap(project.read('dist/main.js.map')), position)).toMatchObject({ line: 8 })
  })

  test.each([
    ['iife', 'oxc'],
    ['umd', 'esbuild'],
  ])('a lowered %s script sets no global but its own', async (format, minifier) => {
    const { code } = await build(SOURCE, { minifier, target: 'es2015' }, { bundler, output: { format, name: 'Kit' } })
    const scope = {}
    runInNewContext(code, scope)
    expect([Object.keys(scope), await scope.Kit.next()]).toEqual([['Kit'], 2])
  })

  test.each(['oxc', 'esbuild'])('%s keeps what the bundler of a library needs', async (minifier) => {
    const source = `/*! A licence */\nexport const made = /* @__PURE__ */ globalThis.make(function (longName) { return longName })`
    const { code } = await build(source, { minifier, library: true }, { bundler })
    expect(code).toMatch(/A licence[^]*= \/\* @__PURE__ \*\/ globalThis/)
    expect(code).not.toContain('longName')
  })

  test('an app keeps no annotation, and its import attributes', async () => {
    const source = `export { default } from 'data.json' with { type: 'json' }
      export const made = /* @__PURE__ */ globalThis.make(globalThis.a?.b)`
    const project = createProject({ 'main.js': source })
    const output = bundler === 'rollup' ? { importAttributesKey: 'with' } : {}
    await bundle(project, {
      input: 'main.js',
      bundler,
      external: ['data.json'],
      plugins: [minify({ target: 'es2019' })],
      output,
    })
    expect(project.read('dist/main.js')).toMatch(/with ?\{type:.json.\}/)
    expect(project.read('dist/main.js')).not.toContain('PURE')
  })

  test('the default target lowers `using`, also without minifying', async () => {
    const source = `export function run(resource, log) { using thing = resource; log(thing) }`
    const { project, code } = await build(source, { minifier: false }, { bundler })
    expect(code).not.toContain('using thing')
    const log = []
    const { run } = await importBuilt(project)
    run({ [Symbol.dispose]: () => log.push('disposed') }, () => log.push('used'))
    expect(log).toEqual(['used', 'disposed'])
  })
})

test('syntax that cannot be lowered names the chunk', async () => {
  await expect(build('await globalThis.x', { target: 'es2020' })).rejects.toThrow(
    'The chunk "main.js" cannot be built for its target: Top-level await is not available in the configured target environment',
  )
})

test.each(BUILD_MODES)('the preset passes its esbuild options on in %s', async (mode) => {
  const project = createApp({ 'main.js': `console.log('noise'); debugger; globalThis.x = { secret_: 'é' }` })
  const esbuild = { drop: ['console', 'debugger'], mangleProps: /_$/, charset: 'ascii' }
  const { output } = await buildApp(project, { esbuild }, mode)
  expect(output[0].code).toMatch(/globalThis\.x=\{\w:"\\xE9"\}/)
  expect(output[0].code).not.toMatch(/noise|debugger/)
})

test('a watch rebuild is minified too', async () => {
  const project = createProject({ 'main.js': 'console.log(1 + 1)' })
  const watcher = await watchBundle(project, { input: 'main.js', plugins: [minify()] })
  await watcher.rebuild({ 'main.js': 'console.log( 2 + 2 )' })
  expect(project.read('dist/main.js').trim()).toBe('console.log(4);')
})

test.each(['safari10', 'safari13', ['es2020', 'safari14'], 'chrome58', 'firefox60', 'ios12'].map((target) => [target]))(
  'the syntax of ES2015 builds for %s',
  async (target) => {
    const source = `const { a, b: [c], ...rest } = JSON.parse('{"a":1,"b":[2],"d":3}')\nfor (const each of [a]) globalThis.total = each\nexport const value = [a + c, rest]`
    const project = createProject({ 'main.js': source })
    await bundle(project, { input: 'main.js', plugins: [minify({ target })] })
    expect((await importBuilt(project)).value).toEqual([3, { d: 3 }])
  },
)

describe.each(BUNDLERS)('on %s', (bundler) => {
  test.each([
    [{ esbuildOptions: { supported: { 'object-rest-spread': false } } }],
    [{ minifier: 'esbuild', keepNames: true }],
  ])('with %j, a script defines no global but its own', async (options) => {
    const project = createProject({ 'main.js': 'export const widen = (o) => ({ ...o })\nexport class Panel {}' })
    for (const format of ['iife', 'umd']) {
      await bundle(project, { bundler, input: 'main.js', output: { format, name: 'Kit' }, plugins: [minify(options)] })
      const page = {}
      runInNewContext(project.read('dist/main.js'), page)
      expect(Object.keys(page)).toEqual(['Kit'])
      if (options.keepNames) expect(page.Kit.Panel.name).toBe('Panel')
    }
  })
})
