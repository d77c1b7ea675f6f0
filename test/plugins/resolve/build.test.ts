import { pathToFileURL } from 'node:url'
import resolve from 'rollup-preset-web/resolve'
import { describe, expect, test } from 'vitest'
import { displayPath } from '../../../shared/utils/errors.ts'
import { importBuilt, watchBundle } from '../../support/bundle.ts'
import { allowedName, createProject, symlink } from '../../support/project.ts'
import { buildAlone, BUNDLERS, installed, runAlone } from './support.ts'

const says = (word) => `export default ${JSON.stringify(word)}`

/** A main.js whose default export lists the default exports of these specifiers. */
const listing = (...specifiers) =>
  specifiers.map((specifier, index) => `import v${index} from ${JSON.stringify(specifier)}\n`).join('') +
  `export default [${specifiers.map((_, index) => `v${index}`)}]`

describe.each(BUNDLERS)('resolve alone, on %s', (bundler) => {
  test.each(['app', 'C# (old) [1] 100% é?'])('finds files by every kind of path in the folder %s', async (dir) => {
    const cases = {
      './src/a': 'a',
      './src/typed.js': 'typed',
      './src/folder': 'index',
      '/src/a.js': 'a',
      './src/a.js?query#fragment': 'a',
      './src/F#/b#c.js': 'sharp',
      [`./src/${allowedName('what?.js')}`]: 'what',
      '@/a': 'a',
      'lib-x': 'a',
      '#own': 'own',
      'mapped/a': 'a',
    }
    const project = createProject(
      {
        'package.json': JSON.stringify({ type: 'module', imports: { '#own': { browser: './src/own.js' } } }),
        'tsconfig.json': '{ // Comments are allowed.\n"compilerOptions": { "paths": { "mapped/*": ["./src/*"] } } }',
        'src/a.js': says('a'),
        'src/typed.ts': says('typed'),
        'src/folder/index.js': says('index'),
        'src/F#/b#c.js': says('sharp'),
        [`src/${allowedName('what?.js')}`]: says('what'),
        'src/own.js': says('own'),
      },
      { dir },
    )
    const file = project.path('src/a.js')
    const absolute = [file, project.fsUrl('src/a.js'), pathToFileURL(file).href]
    project.write({ 'main.js': listing(...Object.keys(cases), ...absolute) })
    const alias = [
      { find: '@', replacement: project.path('src') },
      { find: /^lib-\w$/, replacement: '/src/a.js' },
    ]
    expect(await runAlone(project, bundler, { alias })).toEqual([...Object.values(cases), 'a', 'a', 'a'])
  })

  test('maps the start of a glob to its folder', async () => {
    const project = createProject({
      'package.json': JSON.stringify({ imports: { '#own/*': { browser: './src/*' } } }),
      'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { 'mapped/*': ['./gone/*', './src/*'] } } }),
      'src/pages/a.js': '',
      'main.js': '',
    })
    const patterns = ['@/pages/*', 'mapped/pages/*', '#own/pages/*', 'unknown/*']
    let found
    async function buildStart() {
      found = await Promise.all(patterns.map((pattern) => this.resolve(pattern, project.path('main.js'))))
    }
    const plugins = [resolve({ root: project.root, alias: { '@': '/src' } }), { name: 'asker', buildStart }]
    await buildAlone(project, bundler, {}, { plugins })
    const folder = project.id('src/pages/*')
    expect(found.map((resolved) => resolved?.id)).toEqual([folder, folder, folder, undefined])
  })

  test('follows conditions, main fields and the browser field', async () => {
    const variants = (...names) => Object.fromEntries(names.map((name) => [`${name}.js`, says(name)]))
    const project = createProject({
      ...installed(
        'modern',
        { exports: { custom: './custom.js', node: './node.js', development: './dev.js', production: './prod.js' } },
        variants('custom', 'node', 'dev', 'prod'),
      ),
      ...installed('fields.js', { main: 'main.js', module: 'module.js' }, variants('main', 'module')),
      ...installed(
        'mapped',
        { browser: { './node.js': './web.js', './heavy.js': false } },
        {
          'index.js': `import './heavy.js'; export { default } from './node.js'`,
          'heavy.js': 'throw 1',
          ...variants('node', 'web'),
        },
      ),
      'main.js': listing('modern', 'fields.js', 'mapped'),
    })
    expect(await runAlone(project, bundler)).toEqual(['prod', 'module', 'web'])
    expect(await runAlone(project, bundler, { production: false })).toEqual(['dev', 'module', 'web'])
    project.write({ 'node_modules/mapped/heavy.js': '' })
    expect(await runAlone(project, bundler, { conditions: ['custom'], mainFields: [] })).toEqual([
      'custom',
      'main',
      'node',
    ])
  })

  test('dedupes packages, and keeps or follows symlinks', async () => {
    const project = createProject({
      ...installed('lib', {}, { 'index.js': says('root') }),
      ...installed('lib', {}, { 'index.js': says('beside') }, '../packages/node_modules/lib'),
      ...installed('linked', {}, { 'index.js': `export { default } from 'lib'` }, '../packages/linked'),
      'main.js': listing('linked'),
    })
    symlink(project.path('../packages/linked'), project.path('node_modules/linked'), 'junction')
    expect(await runAlone(project, bundler)).toEqual(['beside'])
    expect(await runAlone(project, bundler, { dedupe: ['lib'] })).toEqual(['root'])
    expect(await runAlone(project, bundler, { preserveSymlinks: true })).toEqual(['root'])
  })

  test('a deduped package keeps its conditions, its subpaths and its default export', async () => {
    const project = createProject({
      ...installed(
        'dual',
        { exports: { '.': { import: './a.js', require: './b.cjs' }, './jsx-runtime': './c.js', './more': './d.js' } },
        { 'a.js': says('imported'), 'b.cjs': 'module.exports = "required"', 'c.js': says('jsx'), 'd.js': says('more') },
      ),
      ...installed(
        'compiled',
        { main: 'index.cjs' },
        { 'index.cjs': 'exports.__esModule = true; exports.default = "own"' },
      ),
      'required.cjs': `module.exports = require('dual')`,
      'main.js': listing('dual', './required.cjs', 'dual/jsx-runtime', 'dual/more', 'compiled'),
    })
    expect(await runAlone(project, bundler, { dedupe: ['dual', 'compiled', 'absent'] })).toEqual([
      'imported',
      'required',
      'jsx',
      'more',
      'own',
    ])
  })

  test('drops unused modules that have no side effects, and leaves URLs alone', async () => {
    const project = createProject({
      ...installed(
        'mixed',
        { sideEffects: ['*.setup.js'] },
        {
          'index.js': `import './a/b.setup.js'; import './idle.js'; export default 1`,
          'a/b.setup.js': 'log("kept")',
          'idle.js': 'log("dropped")',
        },
      ),
      'main.js': `import 'https://cdn.invalid/a.js'; import '//cdn.invalid/b.js'; export { default } from 'mixed'`,
    })
    const [chunk] = (await buildAlone(project, bundler)).output
    expect(chunk.imports).toEqual(['https://cdn.invalid/a.js', '//cdn.invalid/b.js'])
    expect(chunk.code).toContain('kept')
    expect(chunk.code).not.toContain('dropped')
  })

  test('reads the patterns of sideEffects in a package that is behind a link', async () => {
    const project = createProject({
      'store/linked/package.json': JSON.stringify({ name: 'linked', type: 'module', sideEffects: ['./setup/*.js'] }),
      'store/linked/setup/a.js': 'log("kept")',
      'store/linked/idle.js': 'log("dropped")',
      'node_modules/.keep': '',
      'main.js': `import 'linked/setup/a.js'; import 'linked/idle.js'; export default 1`,
    })
    symlink(project.path('store/linked'), project.path('node_modules/linked'), 'junction')
    const [chunk] = (await buildAlone(project, bundler)).output
    expect(chunk.code).toContain('kept')
    expect(chunk.code).not.toContain('dropped')
  })

  test('reads only the used files of a barrel, and keeps one instance of each', async () => {
    const letters = [...'abcdefghij']
    const project = createProject({
      ...installed(
        'barrel',
        { sideEffects: false },
        {
          'index.js': `${letters.map((name) => `export { default as ${name} } from './${name}.js'\n`).join('')}export * as space from './a.js'\nexport * from './star.js'`,
          'star.js': `export const starred = 'star'`,
          ...Object.fromEntries(letters.map((name) => [`${name}.js`, `export default { name: '${name}' }`])),
        },
      ),
      'other.js': `export { a as again, b } from 'barrel'`,
      'main.js': `import { a, /* , c */ space, starred } from 'barrel'; import { again, b } from './other.js'
        export default [a === again, space.default === a, b.name, starred]`,
    })
    const loaded = []
    const spy = { name: 'spy', transform: (_, id) => void loaded.push(id) }
    const plugins = [resolve({ root: project.root }), spy]
    expect(await runAlone(project, bundler, {}, { plugins })).toEqual([true, true, 'b', 'star'])
    expect(loaded).not.toContain(project.path('node_modules/barrel/c.js'))
    project.write({ 'main.js': `import * as all from 'barrel'; export default Object.keys(all).length` })
    expect(await runAlone(project, bundler)).toBe(12)
  })

  test('stubs Node built-ins and optional peers', async () => {
    const project = createProject({
      ...installed('events', {}, { 'index.js': says('installed') }),
      ...installed(
        'careful',
        { peerDependenciesMeta: { extra: { optional: true } } },
        {
          'index.js': `import { readFile } from 'fs'; export default async () => [typeof readFile, await import('extra').catch((error) => error.message)]`,
        },
      ),
      'main.js': `import events from 'events'; import careful from 'careful'\nimport os from 'node:os'
        let thrown; try { thrown = os.cpus() } catch (error) { thrown = error.message }
        export default [events, await careful(), thrown]`,
    })
    const { warnings } = await buildAlone(project, bundler)
    expect((await importBuilt(project)).default).toEqual([
      'installed',
      ['undefined', '"careful" needs its optional peer dependency "extra" for this. Install it.'],
      '"node:os" is built into Node, and browsers do not have it. The code tried to use "cpus".',
    ])
    expect(warnings.join()).toContain('main.js:2:16: "node:os" is built into Node, and browsers do not have it.')
  })

  test.each([
    ['./utls', 'Cannot find "./utls".\nDid you mean "utils"?'],
    ['/nowhere/x.js', 'Cannot find "/nowhere/x.js".\nCreate the file, or correct the path.'],
    [
      '@no/such/deep',
      'Cannot find "@no/such/deep".\nInstall it (npm install @no/such), or list it in `external` if it is there at run time.',
    ],
    [
      'closed/x',
      'Cannot find "closed/x".\nThe "exports" of "closed" do not offer it under the conditions module, browser, production.',
    ],
    ['damaged', 'Cannot find "damaged".\nThe file <installed>/damaged/package.json is not valid JSON'],
    ['old', 'Cannot find "old".\nAn alias turns it into "./new", which is not there.'],
    ['node:fs', '"node:fs" is built into Node, and browsers do not have it.\nKeep this code on the server'],
  ])('stops at an import of %s', async (specifier, message) => {
    const project = createProject({
      ...installed('closed', { exports: './index.js' }, { 'index.js': '', 'x.js': '' }),
      'node_modules/damaged/package.json': '{ "name": "damaged", }',
      'utils.js': '',
      'main.js': `\nimport { cp } from '${specifier}'\ncp()`,
    })
    await expect(buildAlone(project, bundler, { alias: { old: './new' } })).rejects.toThrow(
      `${displayPath(project.path('main.js'))}:2:20: ${message.replace('<installed>', displayPath(project.path('node_modules')))}`,
    )
  })

  test('lets names from a Node built-in pass if only dead code uses them', async () => {
    const project = createProject({
      'main.js': `import { readFileSync } from 'node:fs'\nexport const text = false ? readFileSync('a') : 'none'`,
    })
    expect((await buildAlone(project, bundler)).warnings).toEqual([])
    expect(project.read('dist/main.js')).not.toContain('node:fs')
  })

  test('leaves installed packages to a server, and compiles linked and listed ones', async () => {
    const project = createProject({
      ...installed('plain', {}, { 'index.js': `module.exports = 'plain'`, 'deep/index.js': `module.exports = 'deep'` }),
      ...installed(
        '@own/inlined',
        {},
        { 'index.js': `module.exports = [require('nested'), require('plain'), require('node:path').sep].join()` },
      ),
      ...installed(
        'nested',
        {},
        { 'index.js': `module.exports = 'nested'` },
        'node_modules/@own/inlined/node_modules/nested',
      ),
      ...installed('linked', { type: 'module', main: 'index.js' }, { 'index.js': says('linked') }, '../linked'),
      'main.js': `import 'node:fs'\n${listing('plain', 'plain/deep', '@own/inlined', 'linked')}`,
    })
    symlink(project.path('../linked'), project.path('node_modules/linked'), 'junction')
    const packagesOf = async (options) => {
      const [{ imports }] = (await buildAlone(project, bundler, { consumer: 'server', ...options })).output
      expect((await importBuilt(project)).default).toEqual(['plain', 'deep', 'nested,plain,/', 'linked'])
      return imports.filter((name) => !name.startsWith('node:')).sort()
    }
    expect(await packagesOf({ noExternal: '@own/*' })).toEqual(['plain', 'plain/deep/index.js'])
    expect(await packagesOf({ noExternal: true, external: ['linked'] })).toEqual(['linked'])
    expect(await packagesOf({ noExternal: /^plain/, external: true })).toEqual(['@own/inlined', 'linked'])
  })
})

test('a rebuild sees new files, and a required file that changes its format', async () => {
  const project = createProject({
    'main.js': listing('./old.cjs'),
    'old.cjs': `module.exports = require('./x').value`,
    'x.js': 'exports.value = 1',
  })
  const { rebuild } = await watchBundle(project, { input: 'main.js', plugins: [resolve({ root: project.root })] })
  expect(await rebuild({ 'x.js': 'export const value = 2' })).toBeUndefined()
  expect((await importBuilt(project)).default).toEqual([2])
  expect(await rebuild({ 'new.js': says('new'), 'main.js': listing('./old.cjs', './new') })).toBeUndefined()
  expect((await importBuilt(project)).default).toEqual([2, 'new'])
})
