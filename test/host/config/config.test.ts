import { pathToFileURL } from 'node:url'
import { build, loadConfigFromFile, mergeConfig, resolveConfig } from 'rollup-preset-web'
import { describe, expect, test } from 'vitest'
import { createProject } from '../../support/project.ts'

const ENV = { command: 'build', mode: 'production' }
const load = (project) => loadConfigFromFile(ENV, undefined, project.root)

function collectingLogger() {
  const warnings = []
  const warn = (message) => warnings.push(message)
  return { warnings, customLogger: { info() {}, warn, warnOnce: warn, error: warn, clearScreen() {} } }
}

describe('loading', () => {
  test.each([
    ['vite.config.js', `export default ({ mode }) => ({ base: '/' + mode })`],
    ['vite.config.mts', `export default Promise.resolve({ base: '/production' as string })`],
    ['vite.config.cjs', `module.exports = { base: require('node:path').posix.join('/', 'production') }`],
    [
      'rollup.config.ts',
      `import web from 'rollup-preset-web'\nexport default [{ plugins: [[web({ base: '/production' as const })]] }]`,
    ],
  ])('%s', async (name, code) => {
    expect((await load(createProject({ [name]: code }))).config.base).toBe('/production')
  })

  test('each file of a config knows its own place, and is a dependency', async () => {
    const project = createProject({
      'tools/paths.ts': `export const places = [__dirname, import.meta.dirname, new URL('.', import.meta.url).pathname]`,
      'vite.config.ts': `import { places } from './tools/paths'\nexport default { define: { places } }`,
    })
    const { config, dependencies } = await load(project)
    expect(config.define.places).toEqual([
      project.path('tools'),
      project.path('tools'),
      project.id('tools').replace(/^\/?(.*)/, '/$1/'),
    ])
    expect(dependencies.sort()).toEqual([project.id('tools/paths.ts'), project.id('vite.config.ts')])
  })

  test.each([
    ['vite.config.ts', '{}', 'function'],
    ['vite.config.js', '{}', 'function'],
    ['vite.config.ts', '{"type":"module"}', 'object'],
    ['rollup.config.js', '{}', 'object'],
  ])('in %s of the package %s, the default import of compiled CommonJS is a %s', async (name, manifest, kind) => {
    const project = createProject({
      'package.json': manifest,
      'node_modules/plugin/index.js': `exports.__esModule = true; exports.default = () => {}`,
      [name]: `import plugin from 'plugin'\nexport default { plugins: [{ name: typeof plugin }] }`,
    })
    const { config, dependencies } = await load(project)
    expect([config.plugins.flat().find(Boolean).name, dependencies]).toEqual([kind, [project.id(name)]])
  })

  test('import.meta.resolve starts from each file of a config', async () => {
    const project = createProject({
      'node_modules/kit/index.js': '',
      'tools/paths.ts': `export const near = import.meta.resolve('./near')`,
      'vite.config.ts': `import { near } from './tools/paths'\nexport default { define: { all: [near, import.meta.resolve('kit')] } }`,
    })
    const urls = ['tools/near', 'node_modules/kit/index.js'].map((name) => pathToFileURL(project.path(name)).href)
    expect((await load(project)).config.define.all).toEqual(urls)
  })

  test('an import that ends in a slash is the folder, and not the file beside it', async () => {
    const project = createProject({
      'node_modules/kit/package.json': '{}',
      'node_modules/kit/parts.js': `module.exports = '/file'`,
      'node_modules/kit/parts/index.js': `module.exports = '/folder'`,
      'vite.config.mjs': `import base from 'kit/parts/'\nexport default { base }`,
    })
    expect((await load(project)).config.base).toBe('/folder')
  })

  test('a config loads where no folder can be made in node_modules', async () => {
    const project = createProject({ 'node_modules/.rollup-web': '', 'vite.config.ts': `export default { base: '/a' }` })
    expect((await load(project)).config.base).toBe('/a')
    expect(project.list('.')).toEqual(['node_modules/.rollup-web', 'package.json', 'vite.config.ts'])
  })

  test('a package.json above the project may be broken', async () => {
    const { root, id } = createProject({ '../package.json': '' }, { dir: 'outer/app' })
    expect((await resolveConfig({ root }, 'serve')).server.fs.allow).toEqual([id('.')])
  })

  test('a Rollup config wins over a Vite config, and none is needed', async () => {
    expect(
      (await load(createProject({ 'vite.config.js': 'export default {}', 'rollup.config.js': 'export default {}' })))
        .path,
    ).toMatch(/rollup\.config\.js$/)
    expect(await load(createProject())).toBeNull()
  })

  test.each([
    ['export default {\n  base: ,\n}', /vite\.config\.js:2:9: Unexpected ","\.\nCorrect the config\./],
    [
      `import 'not-installed'`,
      /vite\.config\.js:1:8: Could not resolve "not-installed"\.\nCorrect the path, or install the package\./,
    ],
    ['export default 1', /vite\.config\.js: The file exports no config\./],
  ])('a broken config is named (%#)', async (code, message) => {
    await expect(load(createProject({ 'vite.config.js': code }))).rejects.toThrow(message)
  })
})

describe('resolving', () => {
  test('inline options go over the file, and plugins change the result', async () => {
    const project = createProject({
      'rollup.config.js': `import web from 'rollup-preset-web'
        const adding = { name: 'adding', config: () => ({ define: { B: '2' } }), configEnvironment: (name) => ({ resolve: { conditions: [name] } }) }
        export default { output: { dir: 'out', sourcemap: true }, plugins: [web({ base: '/a b', define: { A: '1' } }), adding] }`,
    })
    const config = await resolveConfig({ root: project.root, mode: 'staging', build: { minify: false } }, 'serve')
    expect(config).toMatchObject({
      base: '/a%20b/',
      define: { A: '1', B: '2' },
      env: { MODE: 'staging', DEV: true },
      build: { outDir: project.id('out'), sourcemap: true, minify: false },
      environments: { client: { resolve: { conditions: ['client'] } }, ssr: { resolve: { conditions: ['ssr'] } } },
    })
  })

  test('a Rollup config without the preset has only the plugins that it lists', async () => {
    const project = createProject({
      'rollup.config.js': `import json from 'rollup-preset-web/json'\nexport default { plugins: [json()] }`,
    })
    expect((await resolveConfig({ root: project.root }, 'serve')).plugins.map(({ name }) => name)).toEqual(['web:json'])
  })

  test('an option with no effect gets one warning, and a wrong value an error', async () => {
    const { warnings, customLogger } = collectingLogger()
    const options = { root: createProject().root, customLogger, biuld: {}, build: { outdir: 'x' }, legacy: {} }
    await resolveConfig(options, 'build')
    expect(warnings).toEqual([
      'The option "biuld" is not supported, and has no effect. Did you mean "build"?',
      'The option "build.outdir" is not supported, and has no effect. Did you mean "outDir"?',
      'The option "legacy" is not supported, and has no effect.',
    ])
    await expect(build({ ...options, build: { minify: 'uglify' } })).rejects.toThrow(
      `The option "build.minify" of the config cannot be "uglify".\nSet it to a boolean, 'oxc', 'esbuild', or 'terser'.`,
    )
  })
})

test('mergeConfig joins lists, puts later aliases first and lets true mean all', () => {
  const defaults = {
    plugins: [1],
    resolve: { alias: { a: '1' } },
    ssr: { noExternal: ['a'] },
    build: { outDir: 'a', minify: false },
  }
  const overrides = {
    plugins: [2],
    resolve: { alias: [{ find: 'b', replacement: '2' }] },
    ssr: { noExternal: true },
    build: { outDir: 'b', minify: undefined },
  }
  expect(mergeConfig(defaults, overrides)).toEqual({
    plugins: [1, 2],
    resolve: {
      alias: [
        { find: 'b', replacement: '2' },
        { find: 'a', replacement: '1' },
      ],
    },
    ssr: { noExternal: true },
    build: { outDir: 'b', minify: false },
  })
})
