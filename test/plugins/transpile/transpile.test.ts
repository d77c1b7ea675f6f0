import { cpSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import transpile from 'rollup-preset-web/transpile'
import { describe, expect, test } from 'vitest'
import { MODES, runApp } from '../../support/app.ts'
import { bundle, importBuilt, watchBundle } from '../../support/bundle.ts'
import { succeed } from '../../support/cli.ts'
import { CHECKOUT, createProject } from '../../support/project.ts'
import { htmlPage, reporting, utf16 } from '../../support/samples.ts'

const tsconfig = (compilerOptions, rest) => JSON.stringify({ compilerOptions, ...rest })
const FIELDS = `class Base { set x(value: number) { seen = 'assigned' } }; let seen = 'defined'; class A extends Base { x = 1 }; new A(); export default seen`

test.each(MODES)('%s: each file follows its nearest tsconfig', async (mode) => {
  const files = {
    'tsconfig.json': tsconfig(undefined, { files: [], references: [{ path: './tsconfig.app.json' }] }),
    'tsconfig.app.json': `// comment\n${tsconfig({ jsx: 'react', jsxFactory: 'h' }, { include: ['src'] })}`,
    'src/view.tsx': `const h = (tag: string) => tag; enum Size { Big = 2 }; export default [<p />, Size.Big]`,
    'src/fields.ts': FIELDS,
    'src/standard.ts': `const twice = (method: any) => function () { return method() * 2 }\nclass A {\n  @twice n() { return 2 }\n}\nexport default new A().n()`,
    'src/wide.ts': `\ufeffexport default 'ü' as string\r\n`,
    'old/base.json': tsconfig({ target: 'es2020', experimentalDecorators: true, emitDecoratorMetadata: true }),
    'old/tsconfig.json': '{ "extends": "./base.json" }',
    'old/fields.ts': FIELDS,
    'old/legacy.ts': `const seen: string[] = []; (Reflect as any).metadata = (key: string, type: any) => () => { seen.push(type.name) }
      const mark = (_: object, name: string) => { seen.push(name) }\nclass A {\n  @mark size: number = 1\n}\nexport default seen`,
    'main.js': reporting(
      ['src/view', 'src/fields', 'src/standard', 'src/wide', 'old/fields', 'old/legacy']
        .map((name, index) => `import v${index} from './${name}'`)
        .join('\n'),
      '[v0, v1, v2, v3, v4, v5]',
    ),
  }
  expect(await runApp(mode, { files })).toEqual([['p', 2], 'defined', 4, 'ü', 'assigned', ['Number', 'size']])
})

test.each(MODES)("%s: Oxc's helpers need no package, in a module, a script or CommonJS", async (mode) => {
  const decorated = (name) =>
    `const mark = (_: any) => { (globalThis.seen ??= []).push('${name}') }\n@mark class A {}\n`
  const files = {
    'index.html': htmlPage(),
    'tsconfig.json': tsconfig({ experimentalDecorators: true }),
    'module.ts': `${decorated('module')}export {}`,
    'script.ts': decorated('script'),
    'common.ts': `${decorated('common')}module.exports = 1`,
    'main.js': `import './module'\nimport './script'\nimport './common'\nglobalThis.result = seen`,
  }
  // Outside the checkout's packages, which have the helpers.
  const project = createProject(files, { within: tmpdir() })
  expect(await runApp(mode, { project })).toEqual(['module', 'script', 'common'])
})

test.each(MODES)('%s: the esbuild options apply, jsxInject too', async (mode) => {
  const files = {
    'h.js': 'export const h = (tag) => tag, Group = "group"',
    'view.jsx': 'export default [<b />, <></>, LEVEL]',
    'main.js': reporting(`import view from './view.jsx'`, 'view'),
  }
  const esbuild = {
    jsxFactory: 'h',
    jsxFragment: 'Group',
    jsxInject: `import { h, Group } from './h.js'`,
    define: { LEVEL: '3' },
  }
  expect(await runApp(mode, { files, options: { esbuild } })).toEqual(['b', 'group', 3])
})

describe('as the only plugin', () => {
  test('it loads a TypeScript config, with its imports', async () => {
    const project = createProject({
      'name.ts': utf16(`export const name: string = 'out'`),
      'rollup.config.ts': `import transpile from 'rollup-preset-web/transpile'\nimport type { RollupOptions } from 'rollup'\nimport { name } from './name'
        export default { input: 'main.ts', output: { dir: name }, plugins: [transpile()] } satisfies RollupOptions`,
      'main.ts': `export { name } from './name.js'`,
    })
    // Rollup looks for the plugin from its own folder, so it is installed beside it, as for a user.
    cpSync(join(CHECKOUT, 'node_modules/rollup'), project.path('node_modules/rollup'), { recursive: true })
    await succeed(project, [
      'node_modules/rollup/dist/bin/rollup',
      '-c',
      'rollup.config.ts',
      '--configPlugin',
      'rollup-preset-web/transpile',
    ])
    expect((await importBuilt(project, 'out/main.js')).name).toBe('out')
  })

  test('the source map leads to the TypeScript', async () => {
    const project = createProject({ 'main.ts': 'interface A {\n  a: 1\n}\nexport const marker: number = Date.now()' })
    const [{ code, map }] = (
      await bundle(project, { input: 'main.ts', plugins: [transpile()], output: { sourcemap: true } })
    ).output
    expect(originalPositionFor(new TraceMap(map), { line: 1, column: code.indexOf('Date') })).toMatchObject({
      line: 4,
      column: 30,
    })
  })

  test.each([[{}], [{ keepNames: true }]])('a syntax error has its position, with %o', async (options) => {
    const project = createProject({ 'main.ts': `\nconst é = 'é', b: = 1` })
    await expect(bundle(project, { input: 'main.ts', plugins: [transpile(options)] })).rejects.toThrow(
      /main\.ts:2:19: Unexpected.*\nCorrect the syntax/,
    )
  })

  test('watch mode follows a tsconfig that another extends', async () => {
    const project = createProject({
      'base.json': tsconfig({}),
      'tsconfig.json': '{ "extends": "./base.json" }',
      'main.ts': FIELDS,
    })
    const { rebuild } = await watchBundle(project, { input: 'main.ts', plugins: [transpile()] })
    await rebuild({ 'base.json': tsconfig({ useDefineForClassFields: false }) })
    expect((await importBuilt(project)).default).toBe('assigned')
  })
})
