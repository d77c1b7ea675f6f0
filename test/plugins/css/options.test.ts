import { TraceMap, originalPositionFor } from '@jridgewell/trace-mapping'
import web from 'rollup-preset-web'
import css from 'rollup-preset-web/css'
import { describe, expect, test } from 'vitest'
import { buildApp, createApp, FEATURE_MODES, openApp, runApp, startDev } from '../../support/app.ts'
import { openPage, resultOf } from '../../support/browser.ts'
import { bundle, importBuilt } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { serveFolder } from '../../support/static-server.ts'
import { buildCss, BUNDLERS, partPlugin, rank } from './output/support.ts'

const RANK_OF = `const rankOf = (className) =>
  getComputedStyle(document.body.appendChild(Object.assign(document.createElement('p'), { className }))).zIndex;`
const page = (head) => `<!doctype html><head>${head}</head><body><script type="module" src="/main.js"></script>`
const HASHED = { assetFileNames: 'assets/[name]-[hash][extname]' }
const BIG = 'x'.repeat(5000)

describe.each(FEATURE_MODES)('%s', (mode) => {
  test('exportText gives the CSS to an import that takes it, and other imports still apply', async () => {
    const files = {
      'index.html': page('<link rel="stylesheet" href="/linked.css">'),
      'main.js': `import text from './text.scss'; import './bare.css'; import names from './a.module.css'; ${RANK_OF}
        const lazy = await import('./lazy.css')
        globalThis.result = [text, lazy.default].map((css) => css.replace(/[\\s;]/g, ''))
          .concat(['text', 'bare', 'linked', names.card].map(rankOf))`,
      'text.scss': '$rank: 1; .text { z-index: $rank }',
      'bare.css': rank('bare', 2),
      'linked.css': rank('linked', 3),
      'a.module.css': rank('card', 4),
      'lazy.css': rank('lazy', 5),
    }
    const result = await runApp(mode, { files, options: { css: { exportText: true } } })
    expect(result).toEqual(['.text{z-index:1}', '.lazy{z-index:5}', 'auto', '2', '3', '4'])
  })

  test('exportText.apply also applies the styles, once and in import order, used or not', async () => {
    const files = {
      'main.js': `import text from './a.css'; import unused from './b.css'; import './a.css'; ${RANK_OF}
        globalThis.result = [text.includes('z-index'), rankOf('x')]`,
      'a.css': rank('x', 1),
      'b.css': rank('x', 2),
    }
    const options = { css: { exportText: { apply: true }, inject: true } }
    expect(await runApp(mode, { files, options })).toEqual([true, '2'])
  })

  test('modules: true scopes every imported stylesheet, but none of the page', async () => {
    const files = {
      'index.html': page(`<style>${rank('inline', 4)}</style><link rel="stylesheet" href="/linked.css">`),
      'main.js': `import base from './base.css'; import over from './over.css'; import { card } from './card.scss'; ${RANK_OF}
        globalThis.result = [card, 'card', base.base + ' ' + over.over, 'linked', 'inline'].map(rankOf)`,
      'base.css': rank('base', 1),
      'over.css': rank('over', 2),
      // A second copy of the composed file would come after over.css, and win.
      'card.scss': `.card { composes: base from './base.css' }`,
      'linked.css': rank('linked', 3),
    }
    expect(await runApp(mode, { files, options: { css: { modules: true } } })).toEqual(['1', 'auto', '2', '3', '4'])
  })

  test('patterns choose the CSS modules and the texts', async () => {
    const files = {
      'main.js': `import { a } from './ui/a.css'; import './ui/global.css'; import text from './shadow/b.css'; ${RANK_OF}
        globalThis.result = [...[a, 'a', 'global', 'b'].map(rankOf), typeof text]`,
      'ui/a.css': rank('a', 1),
      'ui/global.css': rank('global', 2),
      'shadow/b.css': rank('b', 3),
    }
    const options = { css: { modules: { include: 'ui/**', exclude: /global/ }, exportText: { include: 'shadow/**' } } }
    expect(await runApp(mode, { files, options })).toEqual(['1', 'auto', '2', 'auto', 'string'])
  })

  test('styles injected at the top lose to the page, keep their order and get their attributes', async () => {
    const label = `"</script>'\${x}`
    const files = {
      'index.html': page(`<style>${rank('page', 9)}</style>`),
      'main.js': `import './a.css'; ${RANK_OF} await import('./lazy.js')
        globalThis.result = [rankOf('page'), rankOf('x'), [...document.querySelectorAll('style[data-kit]')].map((style) => style.dataset.kit)]`,
      'lazy.js': `import './b.css'`,
      'a.css': rank('page', 1) + rank('x', 1),
      'b.css': rank('x', 2),
    }
    const options = { css: { inject: { insertAt: 'top', attributes: { 'data-kit': label } } } }
    expect(await runApp(mode, { files, options })).toEqual(['9', '2', [label, label]])
  })

  test('url: false leaves URLs as they are written', async () => {
    const files = {
      'main.js': `import text from './a.css?inline'; globalThis.result = text.match(/[\\w./]+\\.png/g)`,
      'a.css': `@import './sub/b.css'; a { background: url(../missing.png) }`,
      'sub/b.css': 'b { background: url(./b.png) }',
      'sub/b.png': 'x',
    }
    const { result, warnings = [] } = await openApp(mode, { files, options: { css: { url: false } } })
    expect([await result(), warnings]).toEqual([['./b.png', '../missing.png'], []])
  })
})

test('in dev, a style at the top is replaced in its place', async () => {
  const project = createApp({
    'main.js': `import './a.css'; import './b.css'; ${RANK_OF} globalThis.ranks = () => ['a', 'x'].map(rankOf); globalThis.result = 1`,
    'a.css': rank('a', 1),
    'b.css': rank('x', 2),
  })
  const tab = await openPage((await startDev(project, { css: { inject: { insertAt: 'top' } } })).url)
  await resultOf(tab)
  await tab.evaluate('globalThis.isSamePage = true')
  project.write({ 'a.css': rank('a', 3) + rank('x', 3) })
  await expect.poll(() => tab.evaluate('[...ranks(), globalThis.isSamePage]')).toEqual(['3', '2', true])
})

test('in dev, a stylesheet that a plugin makes of a component follows the edits of that', async () => {
  const files = {
    'main.js': `import './a.part'; ${RANK_OF} globalThis.result = rankOf('a'); globalThis.rankOf = rankOf`,
    'a.part': rank('a', 1),
  }
  const { project, result, page: tab } = await openApp('dev', { files, options: { plugins: [partPlugin()] } })
  expect(await result()).toBe('1')
  project.write({ 'a.part': rank('a', 2) })
  await expect.poll(() => tab.evaluate(`rankOf('a')`)).toBe('2')
})

describe.each(BUNDLERS)('one stylesheet on %s', (bundler) => {
  const files = {
    'main.js': `import './a.css'; import('./lazy.js')`,
    'lazy.js': `import './b.css'; console.log(1)`,
    'a.css': '.a { background: url(./a.png) }',
    'b.css': rank('b', 2),
    'a.png': BIG,
  }
  const stylesheetsOf = (built) => built.files.filter((name) => name.endsWith('.css'))

  test.each([
    [{ output: 'bundle.css' }, /^bundle\.css$/],
    [{ output: 'css/[name].min.css' }, /^css\/main\.min\.css$/],
    [{ fileName: 'bundle.css' }, /^bundle\.css$/],
    [{ fileName: 'theme' }, /^assets\/theme-[\w-]+\.css$/],
    [{ fileName: 'theme.css', codeSplit: false }, /^assets\/theme-[\w-]+\.css$/],
  ])('%j', async (options, name) => {
    const built = await buildCss(files, { bundler, options, output: HASHED })
    expect([stylesheetsOf(built), built.warnings]).toEqual([[expect.stringMatching(name)], []])
    const [file] = stylesheetsOf(built)
    const [, url] = /url\("?([^")]+)"?\).*z-index:2/s.exec(built.read(file))
    expect(built.read(new URL(url, `file:///${file}`).pathname)).toBe(BIG)
  })

  test('takes the name of output.file, and its map lies beside it', async () => {
    const project = createProject({ 'main.js': `import './a.css'; console.log(1)`, 'a.css': rank('a', 1) })
    const output = { dir: undefined, file: project.path('dist/kit.umd.js'), format: 'umd', sourcemap: true }
    await bundle(project, { bundler, input: 'main.js', output, plugins: [css({ output: '[name].css' })] })
    expect(project.list()).toEqual(['kit.umd.css', 'kit.umd.css.map', 'kit.umd.js', 'kit.umd.js.map'])
    expect(project.read('dist/kit.umd.css')).toContain('sourceMappingURL=kit.umd.css.map')
  })
})

test('with the preset, the page links the one stylesheet, and a worker does not write over it', async () => {
  const project = createApp({
    'main.js': `import './a.css'; new Worker(new URL('./job.js', import.meta.url), { type: 'module' })`,
    'job.js': `import './b.css'; postMessage(1)`,
    'a.css': rank('a', 1),
    'b.css': rank('b', 2),
  })
  await buildApp(project, { css: { output: 'bundle.css' } })
  expect(project.read('dist/index.html')).toContain('href="/bundle.css"')
  expect(project.read('dist/bundle.css')).toBe('.a{z-index:1}\n')
})

test.each([
  ['the option of the preset', () => [web({ logLevel: 'silent', css: { output: 'bundle.css' } })]],
  ['css() beside the preset', () => [web({ logLevel: 'silent' }), css({ output: 'bundle.css' })]],
])('%s extracts the styles of an iife', async (_name, plugins) => {
  const project = createProject({ 'main.js': `import './a.css'; console.log(1)`, 'a.css': rank('a', 1) })
  await bundle(project, { input: 'main.js', output: { format: 'iife' }, plugins: plugins() })
  expect(project.read('dist/bundle.css')).toMatch(/z-index: ?1/)
})

test("Sass's includePaths are searched", async () => {
  const project = createProject({
    'main.js': `import './a.scss'`,
    'a.scss': `@use 'part';`,
    'theme/_part.scss': rank('a', 1),
  })
  const preprocessorOptions = { scss: { includePaths: [project.path('theme')] } }
  await bundle(project, { input: 'main.js', plugins: [css({ output: 'a.css', preprocessorOptions })] })
  expect(project.read('dist/a.css')).toBe('.a{z-index:1}\n')
})

test('options that cannot work are named', async () => {
  const files = { 'main.js': `import './a.css'`, 'a.css': rank('a', 1) }
  await expect(buildCss(files, { options: { output: '../a.css' } })).rejects.toThrow('is no file in the output folder')
  await expect(buildCss(files, { options: { output: '[hash].css' } })).rejects.toThrow('only placeholder is [name]')
  const { warnings } = await buildCss(files, { options: { fileName: 'theme', codeSplit: true } })
  expect(warnings.join()).toContain('codeSplit: false')
  expect(() => css({ extract: true })).toThrow(`css() has no option "extract".\nUse output: 'bundle.css'`)
  await expect(buildCss({ ...files, 'main.js': `import a from './a.css'; console.log(a)` })).rejects.toThrow(
    /"default" is not exported[^]*exportText/,
  )
})

test.each(['es', 'cjs', 'umd', 'iife'])('injected styles in %s apply in a page, and load in Node', async (format) => {
  const name = format === 'es' ? 'main.js' : 'main.cjs'
  const { project, files } = await buildCss(
    { 'main.js': `import './a.css'; globalThis.kitLoads = (globalThis.kitLoads ?? 0) + 1`, 'a.css': rank('a', 1) },
    { options: { inject: true }, output: { format, entryFileNames: name } },
  )
  expect(files).toEqual([name])
  const before = globalThis.kitLoads ?? 0
  await importBuilt(project, `dist/${name}`)
  expect(globalThis.kitLoads).toBe(before + 1)

  project.write({ 'dist/index.html': '<!doctype html><body>' })
  const tab = await openPage(await serveFolder(project.path('dist')))
  await tab.addScriptTag({ content: project.read(`dist/${name}`), type: format === 'es' ? 'module' : '' })
  await expect.poll(() => tab.evaluate(`{ ${RANK_OF} rankOf('a') }`)).toBe('1')
})

describe('buildSourcemap', () => {
  const files = { 'main.js': `import './a.scss'`, 'a.scss': '$rank: 1;\n\n.a { z-index: $rank }' }

  test('gives injected styles a map', async () => {
    const { read } = await buildCss(files, { options: { inject: true, buildSourcemap: true } })
    const map = new TraceMap(atob(/base64,([\w+/=]+)/.exec(read('main.js'))[1]))
    expect(originalPositionFor(map, { line: 1, column: 0 })).toMatchObject({ source: '../a.scss', line: 3 })
    expect(
      (await buildCss(files, { options: { inject: true }, output: { sourcemap: true } })).read('main.js'),
    ).not.toContain('base64')
  })

  test('goes over output.sourcemap', async () => {
    expect((await buildCss(files, { options: { buildSourcemap: true } })).files).toContain('main.css.map')
    const without = await buildCss(files, { options: { buildSourcemap: false }, output: { sourcemap: true } })
    expect(without.files).toEqual(['main.css', 'main.js', 'main.js.map'])
  })
})
