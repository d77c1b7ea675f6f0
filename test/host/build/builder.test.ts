import { build, BuildEnvironment, createBuilder } from 'rollup-preset-web'
import { describe, expect, test } from 'vitest'
import { installed } from '../../plugins/resolve/support.ts'
import { BUILD_MODES } from '../../support/app.ts'
import { importBuilt } from '../../support/bundle.ts'
import { CLI, ROLLUP_CLI, runNode, succeed } from '../../support/cli.ts'
import { createProject } from '../../support/project.ts'
import { htmlPage } from '../../support/samples.ts'

const FILES = {
  'index.html': htmlPage(),
  'main.js': `globalThis.load = () => import('./lazy.js')`,
  'lazy.js': `import './lazy.css'; export const lazy = 1`,
  'lazy.css': `a { top: 0 }`,
  'server.js': `export const word = WORD`,
}

const ENVIRONMENTS = {
  client: { build: { outDir: 'dist/client' } },
  ssr: { define: { WORD: '"ssr"' }, build: { outDir: 'dist/ssr', ssr: 'server.js' } },
  edge: { define: { WORD: '"edge"' }, input: 'server.js', build: { outDir: 'dist/edge' } },
}

const wordOf = async (project, folder) => (await importBuilt(project, `${folder}/server.js`)).word

describe.each(BUILD_MODES)('%s', (mode) => {
  const bundler = mode === 'rolldown' ? mode : 'rollup'
  const builderFor = ({ root }, options) =>
    createBuilder({
      root,
      logLevel: 'silent',
      environments: ENVIRONMENTS,
      ...options,
      build: { bundler, ...options.build },
    })

  test("every environment is built, and every hook sees the builder's environment", async () => {
    const project = createProject(FILES)
    const FLAGGED = { resolveId: 2, load: 1, transform: 2 }
    const hooks = [
      ...Object.keys(FLAGGED),
      'options',
      'buildStart',
      'moduleParsed',
      'buildEnd',
      'outputOptions',
      'renderStart',
      'banner',
      'renderChunk',
      'generateBundle',
      'writeBundle',
      'closeBundle',
    ]
    const seen = new Map()
    const plugin = { name: 'watching', enforce: 'pre' }
    for (const hook of hooks) {
      plugin[hook] = function (...parameters) {
        const label = hook in FLAGGED ? `${hook} ${parameters[FLAGGED[hook]].ssr}` : hook
        seen.set(this.environment, (seen.get(this.environment) ?? new Set()).add(label))
      }
    }
    const builder = await builderFor(project, { plugins: [plugin] })
    const all = Object.values(builder.environments)
    expect(all.map(({ isBuilt }) => isBuilt)).toEqual([false, false, false])
    await builder.buildApp()

    expect(seen.size).toBe(3)
    for (const environment of all) {
      const labels = hooks.map((hook) => (hook in FLAGGED ? `${hook} ${environment.name !== 'client'}` : hook))
      expect([environment.isBuilt, seen.get(environment)]).toEqual([true, new Set(labels)])
    }
    expect([await wordOf(project, 'dist/ssr'), await wordOf(project, 'dist/edge')]).toEqual(['ssr', 'edge'])
  })

  test('buildApp hooks run in order, and what they change in the options counts', async () => {
    const project = createProject(FILES)
    const calls = []
    const hook = (order) => ({
      name: `hook-${order}`,
      buildApp: { order, handler: ({ environments }) => void calls.push([order, environments.ssr.isBuilt]) },
    })
    async function buildApp({ environments: { client, ssr }, build }) {
      await build(client)
      ssr.config.define.WORD = JSON.stringify(client.manifest['index.html'].file)
      ssr.config.build.outDir = 'moved'
      await build(ssr)
    }
    const builder = await builderFor(project, {
      builder: { buildApp },
      plugins: [hook('post'), hook(null), hook('pre')],
    })
    await builder.buildApp()
    expect(calls).toEqual([
      ['pre', false],
      [null, false],
      ['post', true],
    ])
    expect(project.read('dist/client/index.html')).toContain(`src="/${await wordOf(project, 'moved')}"`)
    expect(['dist/edge', 'dist/client/.vite'].map(project.exists)).toEqual([false, false])
  })

  test('environments that share a folder keep each other, and drop what an earlier run left', async () => {
    const project = createProject({ ...FILES, 'dist/old.js': '' })
    class Own extends BuildEnvironment {}
    const createEnvironment = (name, config) => new Own(name, config, { options: { define: { WORD: '"own"' } } })
    const builder = await builderFor(project, {
      environments: { ssr: { input: 'server.js', build: { createEnvironment } } },
    })
    await builder.buildApp()
    expect(builder.environments.ssr).toBeInstanceOf(Own)
    expect(project.list().filter((name) => !name.startsWith('assets/'))).toEqual(['index.html', 'server.js'])
    expect(await wordOf(project, 'dist')).toBe('own')
  })

  test('--ssr builds the server, with packages external, or for a web worker as one file', async () => {
    const project = createProject({
      ...FILES,
      ...installed(
        'which',
        { exports: { browser: './browser.js', node: './node.js' } },
        { 'browser.js': `exports.word = 'browser'`, 'node.js': `exports.word = 'node'` },
      ),
      'server.js': `export { word } from 'which'; export const load = () => import('./lazy.js')`,
      'worker.config.js': `export default { ssr: { target: 'webworker', noExternal: true } }`,
    })
    const run = (...flags) => succeed(project, [CLI, 'build', '--bundler', bundler, ...flags])
    await Promise.all([
      run('--ssrManifest', '--outDir', 'dist/client'),
      run('--ssr', 'server.js', '--outDir', 'dist/node'),
      run('--ssr', 'server.js', '--outDir', 'dist/worker', '-c', 'worker.config.js'),
    ])
    expect(JSON.parse(project.read('dist/client/.vite/ssr-manifest.json'))['lazy.js']).toEqual([
      expect.stringMatching(/^\/assets\/lazy-.*\.js$/),
      expect.stringMatching(/^\/assets\/lazy-.*\.css$/),
    ])
    expect(project.read('dist/node/server.js')).toMatch(/from ['"]which['"]/)
    expect([await wordOf(project, 'dist/node'), await wordOf(project, 'dist/worker')]).toEqual(['node', 'browser'])
    expect(project.list('dist/worker')).toEqual(['server.js'])
  })
})

const COUNTING_CONFIG = (builder) => `
  const counting = (name, sharedDuringBuild) => {
    let builds = 0, outDir
    return {
      name, sharedDuringBuild,
      configResolved: (config) => void (outDir = config.build.outDir),
      buildStart() { console.log(name, ++builds, name === 'own' ? outDir : '') },
    }
  }
  export default { logLevel: 'error', builder: ${builder}, environments: ${JSON.stringify(ENVIRONMENTS)}, plugins: [counting('own'), counting('shared', true)] }`

test.each([
  ['undefined', [], 'own 1 dist/client shared 1'],
  ['undefined', ['--app'], 'own 1 dist/client shared 1 own 1 dist/ssr shared 2 own 1 dist/edge shared 3'],
  ['{ sharedPlugins: true }', [], 'own 1 dist/edge shared 1 own 2 dist/edge shared 2 own 3 dist/edge shared 3'],
  [
    '{ sharedConfigBuild: true }',
    [],
    'own 1 dist/client shared 1 own 2 dist/client shared 2 own 3 dist/client shared 3',
  ],
])('with builder: %s and the flags %j, the plugins print "%s"', async (builder, flags, printed) => {
  const project = createProject({ ...FILES, 'vite.config.js': COUNTING_CONFIG(builder) })
  expect((await succeed(project, [CLI, 'build', ...flags])).trim().replace(/\s+/g, ' ')).toBe(printed)
})

test('a failed environment fails the command, and Rollup itself says that it builds only one', async () => {
  const project = createProject({
    ...FILES,
    'rollup.config.js': `import web from 'rollup-preset-web'
      export default { output: { dir: 'dist' }, plugins: [web({ builder: {}, environments: { edge: {} } })] }`,
  })
  const [own, stock] = [await runNode(project, [CLI, 'build']), await succeed(project, [ROLLUP_CLI, '-c'])]
  expect(own).toEqual({ status: 1, output: expect.stringContaining('The environment "edge" needs an entry module') })
  expect(stock).toContain('The bundler builds one environment. Run "rollup-web build" for all of them.')
})

test.each(['rollup', 'rolldown'])('the chunks that build() returns name their stylesheets, on %s', async (bundler) => {
  const output = ['one', 'two'].map((name) => ({ assetFileNames: `${name}/[name][extname]` }))
  const { root } = createProject(FILES)
  const results = await build({ root, logLevel: 'silent', build: { bundler, write: false, rollupOptions: { output } } })
  const lazyChunks = results.map((result) => result.output.find((file) => file.isDynamicEntry))
  expect(lazyChunks.map((chunk) => [...chunk.viteMetadata.importedCss])).toEqual([['one/lazy.css'], ['two/lazy.css']])
})

test.each([
  ['2.79.2', false],
  ['4.17.2', false],
  ['4.40.0', true],
  ['5.0.0', true],
])("the project's Rollup %s is used: %s", async (version, isUsed) => {
  const project = createProject({
    ...FILES,
    'node_modules/rollup/package.json': JSON.stringify({ name: 'rollup', version }),
    'node_modules/rollup/index.js': `exports.rollup = async () => { throw new Error('The Rollup of the project') }`,
  })
  const building = build({ root: project.root, configFile: false, logLevel: 'silent' })
  if (isUsed) await expect(building).rejects.toThrow('The Rollup of the project')
  else await expect(building).resolves.toHaveProperty('output')
})
