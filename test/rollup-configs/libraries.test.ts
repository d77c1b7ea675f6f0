import { describe, expect, test } from 'vitest'
import { ROLLUP_CLI, runNode, succeed } from '../support/cli.ts'
import { CHECKOUT, createProject } from '../support/project.ts'
import { buildConfig, configText } from './config.ts'

const ROLLDOWN_CLI = `${CHECKOUT}/node_modules/rolldown/bin/cli.mjs`

const config = (outputs, plugins, more = '', input = 'main.js') =>
  `{ input: root + '/${input}', ${more} output: ${outputs.replace(/file: '/g, `file: root + '/`)}, plugins: [${plugins}] }`

const installed = (name, files) =>
  Object.fromEntries(
    Object.entries({ 'package.json': JSON.stringify({ name, version: '1.0.0' }), ...files }).map(([file, text]) => [
      `node_modules/${name}/${file}`,
      text,
    ]),
  )

const GREET = 'export function greet(person) {\n  const text = "hi " + person\n  console.log(text, text)\n}'

describe("a package's folder", () => {
  const FILES = { 'main.js': 'export const debug = process.env.DEBUG', 'public/demo.html': '', 'dist/kit.d.ts': '' }

  test.each([
    ['es', { exports: './dist/kit.min.js' }],
    ['umd', { module: 'dist/kit.mjs' }],
    ['umd', { main: 'dist/kit.js' }],
    ['iife', { types: 'dist/kit.d.ts' }],
  ])('keeps its files under a build for %s, with %j', async (format, fields) => {
    const project = createProject({ ...FILES, 'package.json': JSON.stringify({ type: 'module', ...fields }) })
    await buildConfig(project, config(`{ file: 'dist/kit.js', format: '${format}', name: 'Kit' }`, 'web(quiet)'))
    expect(project.list()).toEqual(['kit.d.ts', 'kit.js'])
    expect(project.read('dist/kit.js').includes('process.env.DEBUG')).toBe(format === 'es')
  })

  test("holds each build's stylesheet", async () => {
    const names = ['index', 'button', 'card']
    const project = createProject({ 'package.json': '{"name":"kit","type":"module","exports":"./dist/index.js"}' })
    for (const name of names) {
      project.write({ [`${name}.js`]: `import './${name}.css'\nexport default 1`, [`${name}.css`]: `.${name} {top:0}` })
    }
    const builds = [
      config(`{ file: 'dist/index.js' }`, 'web(quiet)', '', 'index.js'),
      config(`{ file: 'dist/button.esm.js' }`, 'web(quiet)', '', 'button.js'),
      config(`{ dir: root + '/dist' }`, 'web(quiet)', '', 'card.js'),
    ]
    await buildConfig(project, `[${builds}]`)
    expect(['kit', 'button', 'card'].map((name) => /\w+/.exec(project.read(`dist/${name}.css`))[0])).toEqual(names)
  })

  test('has its UMD file minified only under the name .min.js', async () => {
    const project = createProject({ 'main.js': GREET, 'package.json': '{"type":"module","main":"dist/a.js"}' })
    const names = ['dist/a.js', 'dist/a.min.js']
    const builds = names.map((name) => config(`{ file: '${name}', format: 'umd', name: 'A' }`, 'web(quiet)'))
    await buildConfig(project, `[${builds}]`)
    expect(names.map((name) => project.read(name).includes('person'))).toEqual([true, false])
  })

  test('is not that of its demo', async () => {
    const project = createProject({ ...FILES, 'package.json': '{"type":"module","exports":"./lib/kit.js"}' })
    await buildConfig(project, config(`{ file: 'dist/demo.js' }`, 'web(quiet)'))
    expect(project.exists('dist/demo.html')).toBe(true)
  })
})

describe('minify()', () => {
  test('keeps ES5 for that target', async () => {
    const project = createProject({
      'main.js': 'export var wrap = function (value) { return { value: value, end: "\\n" } }',
    })
    await buildConfig(project, config(`{ file: 'dist/a.js', format: 'umd', name: 'A' }`, `minify({ target: 'es5' })`))
    expect(project.read('dist/a.js')).toMatch(/function\((\w)\)\{return\{value:\1,end:"\\n"\}\}/)
  })

  test.each([
    ['es', ''],
    ['es', 'web(quiet)'],
    ['cjs', 'web(quiet)'],
  ])('in one %s output leaves the other alone, beside [%s]', async (format, plugins) => {
    const project = createProject({ 'main.js': GREET })
    const outputs = `[{ file: 'dist/a.js', format: '${format}' }, { file: 'dist/a.min.js', format: '${format}', plugins: [minify()] }]`
    expect(await buildConfig(project, config(outputs, plugins))).toEqual([])
    expect(project.read('dist/a.js')).toContain('person')
    expect(project.read('dist/a.min.js')).not.toContain('person')
  })

  test.each(['web(quiet)', `web({ ...quiet, platform: 'node' })`])('beside %s minifies a library', async (preset) => {
    const project = createProject({ 'main.js': GREET, 'package.json': '{"type":"module","exports":"./dist/a.js"}' })
    await buildConfig(project, config(`{ file: 'dist/a.js' }`, `${preset}, minify()`))
    expect(project.read('dist/a.js').trim()).toMatch(/^function \w\(\w\)\{.*$/)
  })

  test.each([
    ['', true],
    ['minify()', false],
  ])('is asked for by a .min.js with the plugins [%s]: %s', async (plugins, isAsked) => {
    const text = config(`{ file: 'dist/a.min.js', format: 'cjs', plugins: [${plugins}] }`, 'web()')
    const project = createProject({ 'main.js': GREET, 'rollup.config.js': configText(text) })
    expect((await succeed(project, [ROLLUP_CLI, '-c'])).includes('a.min.js is not minified')).toBe(isAsked)
  })
})

describe('packages', () => {
  const KIT = {
    ...installed('kit', { 'index.js': 'export const a = 1', 'part.js': 'export const b = 2' }),
    'package.json': '{"type":"module","exports":"./dist/a.js","peerDependencies":{"kit":"*"}}',
    'main.js': `export { a } from 'kit'\nexport { b } from 'kit/part.js'`,
  }

  test.each([
    ['/node_modules/', 'resolve({ root })', ROLLUP_CLI],
    [`(id) => id.includes('node_modules')`, 'web()', ROLLUP_CLI],
    ['/node_modules/', 'web()', ROLLDOWN_CLI],
  ])('that the external %s matches by path keep their names, with %s', async (external, plugins, cli) => {
    const text = config(`{ file: 'dist/a.js' }`, plugins, `external: ${external},`)
    const project = createProject({ ...KIT, 'rollup.config.js': configText(text) })
    await succeed(project, [cli, '-c', 'rollup.config.js'])
    expect(project.read('dist/a.js').match(/(?<=from .).*(?=.;)/g)).toEqual(['kit', 'kit/part.js'])
  })

  test('that are peers are pointed out if the library holds them, with a remedy that works', async () => {
    const run = (external) => {
      const text = config(`{ file: 'dist/a.js' }`, 'web()', `external: [${external}],`)
      return succeed(createProject({ ...KIT, 'rollup.config.js': configText(text) }), [ROLLUP_CLI, '-c'])
    }
    const [, pattern] = /peer dependency "kit".* add (\S+) to/.exec(await run(`'kit'`))
    expect(await run(pattern)).not.toContain('peer')
  })

  test.each([ROLLUP_CLI, ROLLDOWN_CLI])(
    "get one warning each for Node's modules, unless they only try them",
    async (cli) => {
      const project = createProject({
        ...installed('careful', { 'index.js': `try { exports.stream = require('stream') } catch {}` }),
        ...installed('needy', {
          'index.js': `exports.all = [require('os'), require('./more.js')]`,
          'more.js': `exports.all = [require('os'), require('tls'), require('net')]`,
        }),
        'main.js': `export { stream } from 'careful'\nexport { all } from 'needy'`,
        'rollup.config.js': configText(config(`{ file: 'dist/a.js' }`, 'resolve()')),
      })
      const printed = await succeed(project, [cli, '-c', 'rollup.config.js'])
      expect(printed.match(/"\w+" is built into Node.*/g)).toEqual([
        '"os" is built into Node, and browsers do not have it. The package also imports net, tls.',
      ])
    },
  )

  test.each([
    ['', 0],
    [`export { a } from 'kit'`, 1],
  ])("decide whether a library that imports Node's modules needs a platform: [%s]", async (line, count) => {
    const project = createProject({
      ...KIT,
      'package.json': '{"type":"module"}',
      'main.js': `export { cpus } from 'os'\n${line}`,
    })
    const warnings = await buildConfig(project, config(`{ file: 'dist/a.js' }`, 'web(quiet)', `external: ['os'],`))
    expect(warnings).toEqual(Array(count).fill(expect.stringContaining(`platform: 'node'`)))
  })
})

describe('TypeScript', () => {
  test.each(['export var wrap = function (value) { return { value: value } }', 'export class Box { value; }'])(
    "stays as the config's own compiler has made it: %s",
    async (made) => {
      const project = createProject({
        'main.ts': 'export type {}',
        'tsconfig.json': '{"compilerOptions":{"target":"es5"}}',
      })
      const compiler = `{ name: 'swc', transform: () => '${made}' }`
      await buildConfig(project, config(`{ file: 'dist/a.js' }`, `web(quiet), ${compiler}`, '', 'main.ts'))
      expect(project.read('dist/a.js')).toContain(made.replace('export ', ''))
    },
  )

  test('that re-exports a type as a value is told what to write', async () => {
    const project = createProject({
      'main.ts': `export { Props, size } from './part'`,
      'part.ts': 'export interface Props {}\nexport const size = 1',
      'rollup.config.js': configText(config(`{ file: 'dist/a.js' }`, 'transpile()', '', 'main.ts')),
    })
    expect(await runNode(project, [ROLLUP_CLI, '-c'])).toEqual({
      status: 1,
      output: expect.stringContaining('write `type Props` in the braces'),
    })
  })
})
