import { renameSync, rmSync, symlinkSync } from 'node:fs'
import fc from 'fast-check'
import * as web from 'rollup-preset-web'
import { describe, expect, test } from 'vitest'
import { createApp, openApp, startDev } from '../../support/app.ts'
import { currentResult, openPage } from '../../support/browser.ts'
import { seeded } from '../../support/properties.ts'
import { htmlPage } from '../../support/samples.ts'

const json = JSON.stringify
const gives = (value) => `export default ${json(value)}`
const shows = (specifier) => `import value from '${specifier}'; globalThis.result = value`
const Z_INDEX = 'Object.defineProperty(globalThis, "result", { get: () => getComputedStyle(document.body).zIndex })'
const styled = (file) => `import './${file}'; ${Z_INDEX}`
const setsZIndex = (value) =>
  `{ postcssPlugin: 'z', Once: (root) => root.walkDecls((rule) => { rule.value = ${value} }) }`
const packageOf = (folder, version, text) => ({
  [`${folder}/index.js`]: gives(text),
  [`${folder}/package.json`]: json({ name: 'dep', version, type: 'module', main: 'index.js' }),
})

/** Points a link somewhere in one step, as `ln -sfn` does. */
function link(project, name, target) {
  symlinkSync(project.path(target), project.path(`${name}.new`))
  renameSync(project.path(`${name}.new`), project.path(name))
}

/** Each case is a project, what its page shows first, and then changes with what the page shows after each. */
const CASES = {
  'imports in package.json': [
    {
      'package.json': json({ imports: { '#x': './a.js' } }),
      'main.js': shows('#x'),
      'a.js': gives('a'),
      'b.js': gives('b'),
    },
    'a',
    [{ 'package.json': json({ imports: { '#x': './b.js' } }) }, 'b'],
  ],
  'a tsconfig that is extended from outside the root': [
    {
      'tsconfig.json': json({ extends: '../base.json' }),
      '../base.json': json({ compilerOptions: { useDefineForClassFields: true } }),
      'main.js': shows('./field.ts'),
      'field.ts': `export default 'x' in new (class { x?: 1 })()`,
    },
    true,
    [{ '../base.json': json({ compilerOptions: { useDefineForClassFields: false } }) }, false],
    [{ 'tsconfig.json': null, '../tsconfig.json': json({ compilerOptions: { target: 'esnext' } }) }, true],
    [{ '../tsconfig.json': json({ compilerOptions: { target: 'es2015' } }) }, false],
  ],
  'a file that shadows another, outside the root': [
    {
      'main.js': shows('../lib/index.js'),
      '../lib/index.js': `export { default } from './part'`,
      '../lib/part.ts': gives('ts'),
    },
    'ts',
    [{ '../lib/part.js': gives('js') }, 'js'],
    [{ '../lib/part.js': null }, 'ts'],
  ],
  'a PostCSS config that is created, imports a file, reads one and goes': [
    { 'main.js': styled('a.css'), 'a.css': 'body { z-index: 1 }', 'z.js': gives('3'), 'z.txt': '5' },
    '1',
    [{ 'postcss.config.js': `export default { plugins: [${setsZIndex(`'2'`)}] }` }, '2'],
    [{ 'postcss.config.js': `import z from './z.js'\nexport default { plugins: [${setsZIndex('z')}] }` }, '3'],
    [{ 'z.js': gives('4') }, '4'],
    [
      { 'z.js': `import fs from 'node:fs'\nexport default fs.readFileSync(new URL('z.txt', import.meta.url), 'utf8')` },
      '5',
    ],
    [{ 'z.txt': '6' }, '6'],
    [{ 'postcss.config.js': null }, '1'],
  ],
  'a PostCSS plugin of the project, and a config that it finds by itself': [
    {
      'main.js': styled('a.css'),
      'a.css': 'body { z-index: 1 }',
      'postcss.config.cjs': `module.exports = { plugins: { './plugin.cjs': {} } }`,
      'plugin.cjs': `module.exports = ${setsZIndex(`'2'`)}`,
    },
    '2',
    [
      {
        'plugin.cjs': `module.exports = ${setsZIndex(`require('fs').existsSync(__dirname + '/tailwind.config.js') ? '4' : '3'`)}`,
      },
      '3',
    ],
    [{ 'tailwind.config.js': '' }, '4'],
  ],
  'a Less file that shadows one in its paths': [
    { 'main.js': styled('a.less'), 'a.less': `@import 'theme'; body { z-index: @z }`, 'lib/theme.less': '@z: 1;' },
    '1',
    [{ 'theme.less': '@z: 2;' }, '2'],
  ],
  'a link that a page names as its script': [
    (project) => (
      project.write({ 'a.js': `globalThis.result = 'a'`, 'b.js': `globalThis.result = 'b'` }),
      link(project, 'main.js', 'a.js')
    ),
    'a',
    [(project) => link(project, 'main.js', 'b.js'), 'b'],
  ],
  'a package that is installed and upgraded': [
    { 'main.js': `globalThis.result = 'none'` },
    'none',
    [{ 'main.js': shows('dep') }, undefined],
    [packageOf('node_modules/dep', '1.0.0', 'one'), 'one'],
    [packageOf('node_modules/dep', '2.0.0', 'two'), 'two'],
  ],
  'a file deep in a package, with the mark that an install leaves': [
    {
      'main.js': shows('dep'),
      ...packageOf('node_modules/dep', '1.0.0'),
      'node_modules/dep/index.js': `export { default } from './deep.js'`,
      'node_modules/dep/deep.js': gives('one'),
    },
    'one',
    [{ 'node_modules/dep/deep.js': gives('two'), 'node_modules/.yarn-integrity': '2' }, 'two'],
  ],
  'a config that is created, reads files, goes and comes back': [
    { 'main.js': `globalThis.result = import.meta.env.X ?? 'none'`, 'x.txt': '"b"', 'x.json': '"d"' },
    'none',
    [{ 'vite.config.js': `export default { define: { 'import.meta.env.X': '"a"' } }` }, 'a'],
    [
      {
        'vite.config.js': `import { readFileSync } from 'fs'\nexport default () => ({ define: { 'import.meta.env.X': readFileSync(__dirname + '/x.txt', 'utf8') } })`,
      },
      'b',
    ],
    [{ 'x.txt': '"c"' }, 'c'],
    [{ 'vite.config.js': null }, 'none'],
    [
      {
        'vite.config.js': `import { createRequire } from 'module'\nexport default { define: { 'import.meta.env.X': JSON.stringify(createRequire(import.meta.url)('./x.json')) } }`,
      },
      'd',
    ],
    [{ 'x.json': '"e"' }, 'e'],
  ],
}

const apply = (project, change) => (typeof change === 'function' ? change(project) : project.write(change))

describe('the page follows', () => {
  test.each(Object.entries(CASES))('%s', async (_name, [files, first, ...steps]) => {
    const project = createApp({})
    apply(project, files)
    const css = { preprocessorOptions: { less: { paths: [project.path('lib')] } } }
    const { server, page, current } = await openApp('dev', { project, options: { configFile: undefined, css } })
    await expect.poll(current).toBe(first)
    for (const [change, shown] of steps) {
      await expect
        .poll(() => server.ws.clients.size > 0 && Object.keys(server.watcher.getWatched()).length > 0)
        .toBe(true)
      apply(project, change)
      await expect.poll(current).toBe(shown)
      if (shown === undefined) await page.waitForSelector('vite-error-overlay', { state: 'attached' })
    }
  })

  test('a config that writes a file and reads it does not restart for that', async () => {
    const config = `import fs from 'node:fs'
      const file = new URL('stamp.txt', import.meta.url)
      fs.writeFileSync(file, String(Math.random()))
      export default { define: { STAMP: fs.readFileSync(file, 'utf8') } }`
    const project = createApp({ 'vite.config.js': config })
    const { server } = await startDev(project, { configFile: undefined })
    expect(server.config.configFileDependencies).toEqual([project.path('vite.config.js')])
  })

  test('each of two tabs that load at once', async () => {
    const project = createApp({
      'index.html': htmlPage('<title>old</title>'),
      'main.js': 'globalThis.result = document.title',
    })
    const { server, url } = await startDev(project)
    const slow = await openPage()
    const held = new Promise((resolve) => slow.route('**/@vite/client', resolve, { times: 1 }))
    await slow.goto(url, { waitUntil: 'commit' })
    const route = await held
    const send = server.ws.send
    await new Promise((done) => {
      server.ws.send = (payload) => (send(payload), done())
      project.write({ 'index.html': htmlPage('<title>new</title>') })
    })
    const quick = await openPage(url)
    await expect.poll(() => currentResult(quick)).toBe('new')
    await route.continue()
    await expect.poll(() => currentResult(slow)).toBe('new')
  })
})

/** Each file has a few forms: a text, `null` for none, or a link. */
const FORMS = {
  'package.json': ['./a.js', './b.js'].map((to) => json({ name: to, type: 'module', imports: { '#x': to } })),
  'tsconfig.json': [json({ extends: '../base.json' }), '{}', null],
  '../base.json': ['a.js', 'b.js'].map((to) =>
    json({ compilerOptions: { useDefineForClassFields: to === 'a.js', paths: { mapped: [`./app/${to}`] } } }),
  ),
  'a.js': [gives('a'), 'module.exports = { a: 1 }'],
  'part.js': [null, gives('part.js'), { to: 'a.js' }, { to: 'b.js' }],
  'part.ts': [gives('part.ts'), null],
  'part/index.js': [gives('index'), null],
  '../lib/near.js': [null, gives('near.js')],
  '_theme.scss': [null, '$z: 2;', '$z: 3;'],
  'postcss.config.js': [null, `import z from './z.js'\nexport default { plugins: [${setsZIndex('z')}] }`],
  'z.js': [gives('7'), gives('8')],
  'public/logo.svg': [null, '<svg/>'],
  'pages/one.js': [null, gives('one')],
  'node_modules/dep/package.json': [null, ...['one.js', 'two.js'].map((main) => json({ type: 'module', main }))],
}
const IMPORTERS = {
  'imports.js': `export * as x from '#x'`,
  'mapped.js': `import 'mapped'`,
  'shadowed.js': `import './part'`,
  'outside.js': `import '../lib/index.js'`,
  'installed.js': `import 'dep'`,
  'glob.js': `import.meta.glob('./pages/*.js')`,
  'url.js': `new URL('/logo.svg', import.meta.url)`,
  'field.ts': 'export class A { x?: 1 }',
  'a.scss': `@use 'theme'; body { z-index: theme.$z }`,
  'a.module.css': '.a { z-index: 1 }',
}

/** The code of every module that the importers lead to, without what an update adds to it. */
async function snapshotOf({ environments: { client } }) {
  const snapshot = {}
  const urls = new Set(Object.keys(IMPORTERS).map((name) => `/${name}`))
  for (const url of urls) {
    const result = await client.transformRequest(url).catch(() => undefined)
    snapshot[url] =
      result?.code
        .replace(/\?t=\d+(&?)/g, (_, more) => more && '?')
        .replace(/(createHotContext\("[^"]*"), \d+/, '$1') ?? 'fails'
    const imports = result ? (await client.moduleGraph.getModuleByUrl(url)).importedModules : []
    for (const imported of imports) if (imported.type === 'js') urls.add(imported.url)
  }
  return snapshot
}

test('after random changes, the server gives what a fresh one does', { timeout: 600_000 }, async () => {
  const project = createApp({
    ...IMPORTERS,
    'b.js': gives('b'),
    '../lib/index.js': `import './near'`,
    '../lib/near.ts': gives('near.ts'),
    'theme/_index.scss': '$z: 1;',
    'logo.svg': '<svg></svg>',
    'node_modules/dep/one.js': gives('one'),
    'node_modules/dep/two.js': gives('two'),
  })
  function set(name, form) {
    if (form?.to) return link(project, name, form.to)
    // Not through a link that may be there.
    if (form === null || name === 'part.js') rmSync(project.path(name), { force: true })
    if (form !== null) project.write({ [name]: form })
  }
  for (const [name, [first]] of Object.entries(FORMS)) set(name, first)
  const options = { optimizeDeps: { exclude: ['dep'] }, server: { fs: { strict: false } } }
  const { server } = await startDev(project, options)
  await snapshotOf(server)

  const change = fc.constantFrom(...Object.entries(FORMS).flatMap(([name, forms]) => forms.map((form) => [name, form])))
  const { seed, numRuns } = seeded(25)
  for (const changes of fc.sample(fc.array(change, { minLength: 1, maxLength: 3 }), { seed, numRuns })) {
    for (const [name, form] of changes) set(name, form)
    const fresh = await web.createServer({
      ...options,
      root: project.root,
      configFile: false,
      logLevel: 'silent',
      cacheDir: project.path('../fresh-cache'),
      forceOptimizeDeps: true,
      server: { ...options.server, middlewareMode: true, ws: false, watch: null },
    })
    const expected = await snapshotOf(fresh).finally(() => fresh.close())
    await expect.poll(() => snapshotOf(server), { message: json(changes) }).toEqual(expected)
  }
})
