import * as fs from 'node:fs/promises'
import { symlinkSync } from 'node:fs'
import { rollup } from 'rollup'
import web from 'rollup-preset-web'
import { expect, test } from 'vitest'
import { createProject } from '../support/project.ts'

const FILES = {
  'src/main.js': `import kit, { part } from 'kit'
import data from 'data.json' with { type: 'json' }
import { shared } from './lib/shared.js'
import { absent } from './lib/partial.js'
import './effect.js'
import '../outside.js'
export * from 'kit'
export let count = this === undefined ? 0 : 1
export const lazy = () => [import('./lib/lazy+1.js'), import('kit')]
export default () => [kit, part, data, shared, absent, count++]`,
  'src/other.js': `import * as all from './lib/shared.js'\nconsole.log(all)`,
  'src/effect.js': `console.log('effect')`,
  'src/lib/shared.js': `import 'kit'\nexport const shared = Math.random()\nexport const unused = () => 1`,
  'src/lib/partial.js': 'export const absent = 1',
  'src/lib/lazy+1.js': `import { shared } from './shared.js'\nexport default shared`,
  'real/linked.js': `console.log('linked')`,
  'outside.js': `console.log('outside')`,
}

const SINGLE = { format: 'umd', name: 'Kit.All', inlineDynamicImports: true }
const MAPS = { sourcemap: true }

/** For each option, a value that is not its default, and the output options under which it shows. */
const INPUT_OPTIONS = {
  cache: [false],
  context: ['globalThis'],
  experimentalCacheExpiry: [1],
  experimentalLogSideEffects: [true],
  external: [(id) => /kit|data|effect/.test(id)],
  input: [(project) => ({ first: project.path('src/main.js'), second: project.path('src/other.js') })],
  jsx: ['react'],
  logLevel: ['silent'],
  makeAbsoluteExternalsRelative: [false],
  maxParallelFileOps: [1],
  moduleContext: [() => 'self'],
  onLog: [(level, log, handler) => handler(level, `seen ${log.code}`)],
  perf: [true],
  preserveEntrySignatures: ['allow-extension'],
  preserveSymlinks: [true, { preserveModules: true }],
  shimMissingExports: [true],
  strictDeprecations: [true],
  treeshake: [false],
  watch: [{ buildDelay: 1 }],
}
const OUTPUT_OPTIONS = {
  amd: [{ id: 'kit-all' }, SINGLE],
  assetFileNames: ['maps/[name][extname]'],
  banner: [`'use client'; /* top */`],
  chunkFileNames: ['parts/[name].js'],
  compact: [true],
  dynamicImportInCjs: [false, { format: 'cjs' }],
  entryFileNames: ['[name].[format].js'],
  esModule: [false, { format: 'cjs' }],
  experimentalMinChunkSize: [10_000],
  exports: ['named', { format: 'cjs' }],
  extend: [true, SINGLE],
  externalImportAssertions: [false],
  externalImportAttributes: [false],
  externalLiveBindings: [false, { format: 'cjs' }],
  footer: ['// bottom'],
  format: ['system'],
  freeze: [false],
  generatedCode: [{ constBindings: true }, { format: 'cjs' }],
  globals: [{ kit: 'TheKit' }, SINGLE],
  hashCharacters: ['hex'],
  hoistTransitiveImports: [false],
  importAttributesKey: ['with'],
  indent: ['\t\t', SINGLE],
  inlineDynamicImports: [true],
  interop: ['auto', { format: 'cjs' }],
  intro: ['// intro'],
  manualChunks: [(id) => (id.includes('effect') ? 'effects' : null)],
  minifyInternalExports: [false],
  name: ['Other', SINGLE],
  noConflict: [true, SINGLE],
  onlyExplicitManualChunks: [true, { manualChunks: (id) => (id.includes('lazy') ? 'late' : null) }],
  outro: ['// outro'],
  paths: [{ kit: 'https://cdn.example/kit.js' }],
  plugins: [[{ name: 'mark', renderChunk: (code) => `// marked\n${code}` }]],
  preserveModules: [true],
  preserveModulesRoot: [(project) => project.path('src'), { preserveModules: true }],
  reexportProtoFromExternal: [false, { format: 'cjs' }],
  sanitizeFileName: [false],
  sourcemap: ['inline'],
  sourcemapBaseUrl: ['https://maps.example/', MAPS],
  sourcemapDebugIds: [true, MAPS],
  sourcemapExcludeSources: [true, MAPS],
  sourcemapFile: ['other.js', { ...MAPS, inlineDynamicImports: true }],
  sourcemapFileNames: ['maps/[name].map', MAPS],
  sourcemapIgnoreList: [() => true, MAPS],
  sourcemapPathTransform: [(path) => `web://${path}`, MAPS],
  strict: [false, { format: 'cjs' }],
  systemNullSetters: [false, { format: 'system' }],
  validate: [true],
  virtualDirname: ['made', { preserveModules: true }],
}
/** Every comparison has these, or a test of its own does. */
const ELSEWHERE = { input: ['fs', 'onwarn', 'plugins'], output: ['dir', 'file'] }

function createSources() {
  const project = createProject(FILES)
  symlinkSync(project.path('real'), project.path('src/link'), 'junction')
  return project
}

async function build(project, plugins, input, stated) {
  const output = { dir: project.path('dist'), ...stated }
  const logs = []
  const bundle = await rollup({
    input: project.path('src/main.js'),
    external: ['kit', 'data.json', project.path('outside.js')],
    onwarn: ({ code, message }) => logs.push(code ?? message),
    onLog: (level, log, handler) => (level === 'warn' ? handler(level, log) : logs.push(log.code)),
    ...input,
    // The first output makes it a library, whatever the format of the one that is compared.
    output: [{ dir: project.path('dist') }, output],
    plugins,
  })
  const { output: files } = await bundle.generate(output)
  await bundle.close()
  return { files: files.map(({ fileName, code, source }) => [fileName, code ?? source]), logs }
}

const valueIn = (project, value) => (typeof value === 'function' && /^\(?project/.test(value) ? value(project) : value)

const CASES = [
  ...Object.entries(INPUT_OPTIONS).map(([name, [value, output]]) => [name, { [name]: value }, output ?? {}]),
  ...Object.entries(OUTPUT_OPTIONS).map(([name, [value, more]]) => [`output.${name}`, {}, { ...more, [name]: value }]),
]

test.each(CASES)('with %s, a library is built as it is without the preset', async (_name, input, output) => {
  const project = createSources()
  project.write({ 'package.json': '{"type":"module","exports":"./dist/main.js"}' })
  // Without that option the preset follows linked folders, as @rollup/plugin-node-resolve does.
  if (input.preserveSymlinks) project.write({ 'src/effect.js': `import './link/linked.js'` })
  const resolved = (options) =>
    Object.fromEntries(Object.entries(options).map(([name, value]) => [name, valueIn(project, value)]))
  const options = [resolved(input), resolved(output)]
  const preset = web({ root: project.root, logLevel: 'silent' })
  expect(await build(project, [preset], ...options)).toEqual(await build(project, [], ...options))
})

test("these are all of Rollup's options", async () => {
  const warnings = []
  const onwarn = ({ message }) => warnings.push(message)
  const project = createProject({ 'main.js': 'console.log(1)' })
  await (await rollup({ input: project.path('main.js'), unknown: 1, onwarn })).generate({ unknown: 1 })
  expect(warnings.map((message) => message.split('Allowed options: ')[1].split(', '))).toEqual([
    [...Object.keys(INPUT_OPTIONS), ...ELSEWHERE.input].sort(),
    [...Object.keys(OUTPUT_OPTIONS), ...ELSEWHERE.output].sort(),
  ])
})

test('the option fs gets a message', async () => {
  const warnings = []
  const project = createSources()
  const customLogger = { info() {}, warn: (message) => warnings.push(message) }
  await build(project, [web({ root: project.root, customLogger })], { fs }, {})
  expect(warnings).toEqual([expect.stringContaining('"fs"')])
})
