// Each helper gets the same input as Vite's, and must give the same result.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import * as ours from 'rollup-preset-web'
import * as vite from 'vite'
import { expect, onTestFinished, test, vi } from 'vitest'
import { runNode } from '../support/cli.ts'
import { CHECKOUT, createProject } from '../support/project.ts'

async function expectSame(use) {
  const expected = await use(vite)
  expect(await use(ours)).toEqual(expected)
  return expected
}

test.each(['', '/module-runner', '/internal'])('every export of vite%s is here, of the same kind', async (path) => {
  const [own, theirs] = [await import(`rollup-preset-web${path}`), await import(`vite${path}`)]
  const shapeOf = (value) => (typeof value === 'string' && !/^\d/.test(value) ? value : typeof value)
  const shapesIn = (exports) => Object.keys(theirs).map((name) => [name, shapeOf(exports[name])])
  expect(shapesIn(own)).toEqual(shapesIn(theirs))
})

test('versions', () =>
  expectSame((api) => [api.version.match(/^\d+\.\d+/)[0], api.rollupVersion, api.esbuildVersion, api.rolldownVersion]))

const ERROR = { message: 'm', stack: 'Error: m\n    at x (y:1:2)', plugin: 'p', id: '/a.js', frame: '1 | a\n  | ^' }
const STYLE_MAP = { version: 3, sources: ['a%20b.css', '<no source>', '../c.css'], names: [], mappings: 'AAAA' }
const handler = () => null

test.each(
  Object.entries({
    isCSSRequest: (fn) =>
      'a.css a.css?x a.pcss a.sss a.stylus a.scss#x a.CSS a.css.js a.vue?lang.css a.vue?lang.css&x'.split(' ').map(fn),
    createFilter: (fn) =>
      [fn(), fn('*.js'), fn([/b/], '**/*.ts'), fn('*.js', null, { resolve: '/x' })].map((filter) =>
        [1, '\0b', '/x/a.js', '/x/b.ts', '/x/b.js', join(process.cwd(), 'a.js')].map(filter),
      ),
    mergeAlias: (fn) => [
      [fn(), fn({ a: '1' }), fn(undefined, { a: '1' }), fn({ a: '1', c: '4' }, { a: '2', b: '3' })],
      fn({ 'a/': '1/', 'c/': '2' }, [{ find: /b/, replacement: '2/', customResolver: handler }]),
    ],
    resolveEnvPrefix(fn) {
      expect(() => fn({ envPrefix: ['A', ''] })).toThrow('envPrefix')
      return [undefined, 'A', ['A', 'B']].map((envPrefix) => fn({ envPrefix }))
    },
    sortUserPlugins: (fn) => [
      fn(),
      fn([{ name: 'a', enforce: 'post' }, [{ name: 'b' }, { name: 'c', enforce: 'pre' }]]),
    ],
    buildErrorMessage: (fn) =>
      [fn(ERROR), fn({ ...ERROR, loc: { line: 1, column: 2 } }, ['x'], false), fn({})].map(stripVTControlCharacters),
    formatPostcssSourceMap: (fn) => fn({ ...STYLE_MAP, file: 'x', sourcesContent: ['1'] }, join(CHECKOUT, 'a/b.css')),
    defaultAllowedOrigins: (pattern) =>
      ['http://localhost:1', 'https://a.localhost', 'http://[::1]', 'http://localhost.test', 'null'].map((origin) =>
        pattern.test(origin),
      ),
    async withFilter(fn) {
      const plugin = (name) => ({ name, load: handler, transform: { order: 'pre', filter: { code: 'x' }, handler } })
      const overrides = [
        { pluginNamePattern: ['a', /^b/], load: { id: /1/ }, resolveId: { id: /2/ } },
        { pluginNamePattern: ['c'], transform: { id: /3/ } },
      ]
      const listed = fn([plugin('a'), null, Promise.resolve(plugin('bb')), [plugin('c'), plugin('cc')]], overrides)
      const all = await Promise.all([...listed, fn(plugin('d'), { transform: { id: /4/ } })])
      return all
        .flat()
        .map((each) => each && [each.load.filter, each.load.handler ?? each.load, each.transform, each.resolveId])
    },
    parseAst(fn) {
      expect(() => fn('let = = 1')).toThrow(expect.objectContaining({ code: 'PARSE_ERROR' }))
      return [fn('export const é = (1n)'), fn('let a: 1', { lang: 'ts' }), fn('<a />', { lang: 'jsx' }, 'a.jsx')]
    },
    parseAstAsync: (fn) => fn('import a from "a"'),
    parseSync: (fn) => (({ program, comments }) => [program, comments])(fn('a.ts', 'let a: 1 // b')),
    parse: async (fn) => (await fn('a.js', 'let = = 1')).errors,
    Visitor(Visitor) {
      const names = []
      new Visitor({ Identifier: ({ name }) => names.push(name) }).visit(vite.parseAst('a(b, () => c)'))
      return names
    },
    minifySync: (fn) => [fn('a.js', 'let a = 1 + 1; f(a)', { sourcemap: true }), fn('a.js', 'let = = 1').errors.length],
    minify: (fn) => fn('a.js', 'export function f(long) { return long * long }', { mangle: false }),
    esmExternalRequirePlugin: (fn) => ({ ...fn({ external: ['a'] }) }),
  }),
)('%s', (name, use) => expectSame((api) => use(api[name])))

const tsconfig = (compilerOptions) => JSON.stringify({ compilerOptions })
const TSCONFIGS = {
  'old/tsconfig.json': tsconfig({ jsx: 'react', jsxFactory: 'h', experimentalDecorators: true, target: 'es2020' }),
  'new/tsconfig.json': tsconfig({
    jsx: 'react-jsx',
    jsxImportSource: 'x',
    verbatimModuleSyntax: true,
    target: 'esnext',
  }),
  'kept/tsconfig.json': tsconfig({ jsx: 'preserve' }),
}
const SOURCE = `import unused from 'unused'\nexport class A { a; b = 1 }\nexport const c = <a>{A?.é}</a>`

test.each([
  ['transformWithOxc', [{ jsx: { runtime: 'classic' } }, { target: 'es2019', jsx: 'preserve' }, { tsconfig: false }]],
  ['transformWithEsbuild', [{ jsx: 'automatic' }, { jsxFactory: 'j', target: 'es2019' }, { tsconfigRaw: '{}' }]],
])('%s follows the name, the tsconfig and the options', async (name, optionSets) => {
  const project = createProject(TSCONFIGS)
  const compile = (code, file, options, map) =>
    expectSame(async (api) => {
      const result = await api[name](code, project.path(file), options, map, undefined, undefined, true)
      return { code: result.code, sources: result.map?.sources, at: result.map?.mappings && lastLineIn(result.map) }
    })
  const lastLineIn = (map) => originalPositionFor(new TraceMap(map), { line: 1, column: 0 }).line

  for (const file of ['a.tsx', 'old/a.tsx', 'old/a.jsx', 'new/a.tsx', 'kept/a.tsx', 'a.vue?lang.tsx', 'a.tsx?x']) {
    for (const options of [undefined, { sourcemap: false }, ...optionSets]) await compile(SOURCE, file, options)
  }
  await compile('let a: 1', 'a.mts')
  await compile('let a: 1', 'a.vue', name === 'transformWithOxc' ? { lang: 'ts' } : { loader: 'ts' })
  const earlier = { version: 3, sources: [project.path('a.vue')], names: [], mappings: 'AAIA' }
  expect((await compile('let a: 1', 'a.vue?lang.ts', {}, earlier)).at).toBe(5)

  await expectSame(async (api) => {
    const error = await api[name]('\nlet = = 1', project.path('a.ts')).catch((thrown) => thrown)
    const { line, column } = error.loc ?? error.errors[0].loc
    return [error.errors.length, line, column]
  })

  project.write({ 'old/tsconfig.json': tsconfig({ jsx: 'react', jsxFactory: 'changed' }) })
  const watcher = { add: vi.fn() }
  const { code } = await ours[name](SOURCE, project.path('old/a.tsx'), {}, undefined, undefined, watcher)
  expect(code).toContain('changed("a"')
  expect(watcher.add).toHaveBeenCalledWith([ours.normalizePath(project.path('old/tsconfig.json'))])
})

test('createIdResolver and the tests of server.fs', async () => {
  const project = createProject({
    'node_modules/kit/package.json': '{ "exports": { "browser": "./b.js", "edge": "./e.js", "default": "./n.js" } }',
    ...Object.fromEntries(['b', 'e', 'n'].map((name) => [`node_modules/kit/${name}.js`, ''])),
    'src/_part.scss': '',
    'src/a.js': '',
    '.env': '',
    '../outside.js': '',
  })
  const root = ours.normalizePath(project.root)
  await expectSame(async (api) => {
    const environments = { edge: { resolve: { conditions: ['edge'] } } }
    const inline = { root, configFile: false, environments, resolve: { alias: { '@': `${root}/src` } } }
    const config = await api.resolveConfig(inline, 'serve')
    const [scripts, styles] = [undefined, { extensions: ['.scss'], tryPrefix: '_', preferRelative: true }].map(
      (options) => api.createIdResolver(config, options),
    )
    const results = []
    for (const name of ['client', 'ssr', 'edge']) {
      const environment = new api.BuildEnvironment(name, config)
      for (const id of ['kit', '@/a', './a.js', 'none'])
        results.push(await scripts(environment, id, `${root}/src/b.js`))
      results.push(
        await scripts(environment, '@/x', undefined, true),
        await styles(environment, 'part', `${root}/src/b.scss`),
      )
    }
    for (const file of ['src/a.js', '.env', '../outside.js'].map((name) => ours.normalizePath(project.path(name)))) {
      results.push(api.isFileLoadingAllowed(config, file), api.isFileServingAllowed(`${file}?raw`, { config }))
      results.push(api.isFileServingAllowed(config, ours.normalizePath(`/@fs/${file}`)))
    }
    return results
  })
})

test.each([
  ['a()', 'js', { map: { mappings: '' } }],
  ['a()', 'js', { map: { version: 3, sources: ['a.ts'], names: [], mappings: 'AAAA' } }],
  ['a{}', 'css', { headers: { 'x-own': '1' }, etag: '"e"', cacheControl: 'max-age=1' }],
  [Buffer.from('a'), 'text/plain', {}],
])('send(%s, %s)', (...content) =>
  expectSame(async (api) => {
    const server = createServer((request, response) => api.send(request, response, ...content)).listen(0, '127.0.0.1')
    onTestFinished(() => void server.close().closeAllConnections())
    await once(server, 'listening')
    const url = `http://127.0.0.1:${server.address().port}/a`
    const response = await fetch(url)
    const again = await fetch(url, { headers: { 'if-none-match': response.headers.get('etag') } })
    const headers = ['content-type', 'cache-control', 'x-own'].map((name) => response.headers.get(name)?.split(';')[0])
    return [response.status, headers, await response.text(), again.status]
  }),
)

/** The names in the `export` statements of one of Vite's declaration files. */
function declaredNames(file) {
  const text = readFileSync(join(CHECKOUT, 'node_modules/vite', file), 'utf8')
  const listed = [...text.matchAll(/^export \{(.*)\}/gm)].flatMap(([, list]) => list.split(','))
  const declared = [...text.matchAll(/^export (?:declare )?\w+ (\w+)/gm)].map(([, name]) => name)
  return [...new Set([...listed.map((entry) => entry.trim().split(' ').at(-1)), ...declared])]
}

test("every type of Vite's is here, and code that is typed for Vite compiles", async () => {
  const reexports = (path, file, skipped = []) =>
    `export type { ${declaredNames(file).filter((name) => !skipped.includes(name))} } from 'rollup-preset-web${path}'`
  const subpaths = ['customEvent', 'hmrPayload', 'hot', 'importGlob', 'metadata']
  const lacking = ['ForwardConsolePayload', 'ImportGlobOptionsWithoutAs', 'BundledDevUpdatePayload']
  const usage = readFileSync(new URL('vite-typed.mts', import.meta.url), 'utf8')
  const files = {
    'root.ts': reexports('', 'dist/node/index.d.ts'),
    'runner.ts': reexports('/module-runner', 'dist/node/module-runner.d.ts'),
    ...Object.fromEntries(
      subpaths.map((name) => [`${name}.ts`, reexports(`/types/${name}.js`, `types/${name}.d.ts`, lacking)]),
    ),
    'ours.ts': usage.replaceAll("'vite", "'rollup-preset-web"),
    'theirs.ts': usage.replace(/.*plugin-context.*/, ''),
  }
  const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--types', 'node']
  const project = createProject(files)
  const check = async (names) =>
    (await runNode(project, [join(CHECKOUT, 'node_modules/typescript/bin/tsc'), ...flags, ...names])).output
  // Apart, since each adds members to the bundler's types.
  expect(await check(['theirs.ts'])).toBe('')
  expect(await check(Object.keys(files).slice(0, -1))).toBe('')
})
