import { createRequire } from 'node:module'
import { runInNewContext } from 'node:vm'
import { build } from 'rollup-preset-web'
import { describe, expect, test } from 'vitest'
import { importBuilt } from '../../support/bundle.ts'
import { ROLLUP_CLI, succeed } from '../../support/cli.ts'
import { createProject } from '../../support/project.ts'

const FILES = {
  'package.json': '{"name":"@scope/widget","type":"module"}',
  'src/index.ts': `import { sep } from 'outside'\nexport { shared } from './shared'\nexport const read = () => [sep, process.env.NODE_ENV]`,
  'src/other.ts': `export { shared } from './shared'`,
  'src/shared.ts': 'export const shared: object = {}',
  'node_modules/outside/index.js': `exports.sep = 'outside'`,
}

describe.each(['rollup', 'rolldown'])('%s', (bundler) => {
  const buildLibrary = (project, lib, output) =>
    build({
      root: project.root,
      logLevel: 'silent',
      build: { bundler, lib, rollupOptions: { external: ['outside'], output } },
    })

  test('one entry in every format, with externals, globals and process.env left alone', async () => {
    const project = createProject(FILES)
    await buildLibrary(
      project,
      { entry: 'src/index.ts', name: 'Widget', formats: ['es', 'cjs', 'umd', 'iife'] },
      { globals: { outside: 'Outside' } },
    )
    expect(project.list()).toEqual(['widget.cjs', 'widget.iife.js', 'widget.js', 'widget.umd.cjs'])
    process.env.NODE_ENV = 'at-run-time'
    expect((await importBuilt(project, 'dist/widget.js')).read()).toEqual(['outside', 'at-run-time'])
    expect(createRequire(project.path('x'))('./dist/widget.cjs').read()).toEqual(['outside', 'at-run-time'])
    for (const name of ['widget.umd.cjs', 'widget.iife.js']) {
      const globals = { Outside: { sep: 'global' }, process: { env: { NODE_ENV: 'own' } } }
      expect(runInNewContext(`${project.read(`dist/${name}`)}\n;Widget.read().join()`, globals)).toBe('global,own')
    }
  })

  test.each([
    [{}, ['index.cjs', 'index.js']],
    [{ formats: ['cjs', 'umd'] }, ['index.cjs', 'index.umd.cjs']],
    [{ formats: ['es'], fileName: 'chosen' }, ['chosen.js']],
  ])('for a server, files are named after the entry: %j', async (more, names) => {
    const project = createProject(FILES)
    const lib = { entry: 'src/index.ts', name: 'Widget', ...more }
    await build({ root: project.root, logLevel: 'silent', build: { bundler, lib, ssr: true } })
    expect(project.list()).toEqual(names)
  })

  test('several entries share a chunk, under chosen names', async () => {
    const project = createProject(FILES)
    await buildLibrary(project, {
      entry: { a: 'src/index.ts', b: 'src/other.ts' },
      fileName: (format, name) => `${name}.${format === 'es' ? 'mjs' : 'cjs'}`,
    })
    expect(project.list().filter((name) => !name.startsWith('shared-'))).toEqual(['a.cjs', 'a.mjs', 'b.cjs', 'b.mjs'])
    const require = createRequire(project.path('dist/x'))
    expect(require('./a.cjs').shared).toBe(require('./b.cjs').shared)
  })

  test('preserveModules keeps one file a module', async () => {
    const project = createProject(FILES)
    await buildLibrary(project, { entry: 'src/index.ts', formats: ['es'] }, { preserveModules: true })
    expect(project.list()).toEqual(['index.js', 'shared.js'])
  })

  test('a format that cannot work is refused', async () => {
    const project = createProject(FILES)
    await expect(buildLibrary(project, { entry: 'src/index.ts' })).rejects.toThrow(
      'The format "umd" needs the name of a global variable.\nSet build.lib.name.',
    )
    await expect(buildLibrary(project, { entry: ['src/index.ts', 'src/other.ts'], formats: ['iife'] })).rejects.toThrow(
      'The format "iife" cannot hold several entries.',
    )
  })
})

test('stock Rollup writes every format', async () => {
  const project = createProject({
    ...FILES,
    'rollup.config.js': `import web from 'rollup-preset-web'
      export default { output: { dir: 'dist' }, plugins: [web({ build: { lib: { entry: 'src/other.ts', name: 'Widget' } } })] }`,
  })
  await succeed(project, [ROLLUP_CLI, '-c'])
  expect(project.list()).toEqual(['widget.js', 'widget.umd.cjs'])
})
