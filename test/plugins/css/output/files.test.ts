import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import css from 'rollup-preset-web/css'
import { describe, expect, test } from 'vitest'
import { bundle, importBuilt, watchBundle } from '../../../support/bundle.ts'
import { createProject } from '../../../support/project.ts'
import { large } from '../../../support/samples.ts'
import { buildCss, BUNDLERS, rank } from './support.ts'

const HASHED = {
  entryFileNames: '[name]-[hash].js',
  chunkFileNames: '[name]-[hash].js',
  assetFileNames: 'assets/[name]-[hash][extname]',
}

describe.each(BUNDLERS)('stylesheet files on %s', (bundler) => {
  test('hold only what is used, and leave no empty chunk', async () => {
    const { files, read } = await buildCss(
      {
        'shared.css': rank('shared', 1),
        'dead.css': '.dead { background: url(./dead.png) }',
        'dead.png': large('dead'),
        'dead.js': `import './dead.css'; console.log('dead')`,
        'unused.module.css': '.unused { background: url(./dead.png) }',
        'short.module.css': rank('k', 2),
        'lazy.css': rank('lazy', 3),
        'comment.css': '/* nothing */',
        'input.css': rank('input', 4),
        'other.js': `import './shared.css'; import './comment.css'; console.log(1)`,
        'main.js': `import './shared.css'; import unused from './unused.module.css'; import { k } from './short.module.css'
          import text from './dead.css?inline'; import url from './dead.css?url'
          if (false) import('./dead.js')
          import('./lazy.css'); console.log(k)`,
      },
      { bundler, input: ['main.js', 'other.js', 'input.css'], options: { modules: { generateScopedName: '[local]' } } },
    )
    expect(files).toEqual(['input.css', 'lazy.css', 'main.css', 'main.js', 'other.js', 'shared.css'])
    expect(read('main.css')).toBe('.k{z-index:2}\n')
    expect(read('main.js') + read('other.js')).not.toMatch(/\bimport ?['"(]/)
  })

  test('keep a CSS module that is imported for its rules alone, if its importer runs', async () => {
    const { files, read } = await buildCss(
      {
        'a.module.css': ':global(.a) { z-index: 1 }',
        'b.module.css': ':global(.b) { z-index: 1 }',
        'svg.css': '@namespace url(http://www.w3.org/2000/svg); a { z-index: 1 }',
        'styles.js': `import './a.module.css'`,
        'unused.js': `import './b.module.css'; export const unused = 1`,
        'main.js': `import './styles.js'; import { unused } from './unused.js'; import './svg.css'`,
      },
      { bundler, treeshake: { moduleSideEffects: (id) => !id.endsWith('unused.js') } },
    )
    // A default namespace gets a file of its own, or it would apply to the other sheets.
    expect(files).toEqual(['main.css', 'main.js', 'main2.css'])
    expect(read('main.css')).toBe('.a{z-index:1}\n')
  })

  test('can be one in all, with the rules that must lead at its top', async () => {
    const { files, read } = await buildCss(
      {
        'a.css': '@layer a { @layer b { .a { content: "é" } } }',
        'b.css': '@charset "utf-8"; @import "https://fonts.example/f.css" layer(c);\n.b { z-index: 1 }',
        'lazy.css': rank('lazy', 2),
        'main.js': `import('./lazy.css'); import './a.css'; import './b.css'`,
      },
      { bundler, options: { codeSplit: false, fileName: 'all', minify: 'lightningcss' } },
    )
    expect(files).toEqual(['all.css', 'main.js'])
    expect(read('all.css')).toMatch(
      /^@charset "UTF-8";\n@layer a,a\.b;@import "https:\/\/fonts.example\/f.css" layer\(c\);@layer a.*é.*\.b\{.*\.lazy\{/,
    )
  })

  test.each([
    [{}, '../img/a%20%281%29.png?v=1', '../p.png'],
    [{ base: '/app/' }, '/app/img/a%20%281%29.png?v=1', '/app/p.png'],
    [
      { base: 'https://cdn.example/x/' },
      'https://cdn.example/x/img/a%20%281%29.png?v=1',
      'https://cdn.example/x/p.png',
    ],
    [{ renderBuiltUrl: (name, { type }) => `/${type}/${name.slice(-3)}` }, '/asset/png?v=1', '/public/png'],
  ])('refer to files under %o', async (options, asset, publicFile) => {
    const { read } = await buildCss(
      {
        'a (1).png': large('a'),
        'public/p.png': 'p',
        'a.css': '.a { background: url("./a (1).png?v=1"), url(/p.png) }',
        'main.js': `import './a.css'; console.log(1)`,
      },
      {
        bundler,
        options: { ...options, publicDir: 'public' },
        output: { assetFileNames: ({ names }) => `${names[0].endsWith('.css') ? 'css' : 'img'}/[name][extname]` },
      },
    )
    expect(read('css/main.css')).toBe(`.a{background:url(${asset}),url(${publicFile})}\n`)
  })

  test('map back to their sources', async () => {
    const sources = { 'a.css': '.é { z-index: 1 }', 'b.scss': '$n: 2;\n\n.b {\n  z-index: $n;\n}' }
    const files = { ...sources, 'main.js': `import './a.css'; import './b.scss'; console.log(1)` }
    const { read } = await buildCss(files, { bundler, output: { sourcemap: true } })
    const lines = read('main.css').split('\n')
    const map = new TraceMap(read('main.css.map'))
    expect(lines[2]).toBe('/*# sourceMappingURL=main.css.map */')
    expect(originalPositionFor(map, { line: 2, column: 0 })).toMatchObject({ source: '../a.css', line: 1 })
    expect(originalPositionFor(map, { line: 2, column: lines[1].indexOf('.b') })).toMatchObject({
      source: '../b.scss',
      line: 3,
    })
    const hidden = await buildCss(files, { bundler, output: { sourcemap: 'hidden' } })
    expect([hidden.files.includes('main.css.map'), hidden.read('main.css').includes('sourceMappingURL')]).toEqual([
      true,
      false,
    ])
    const inline = await buildCss(files, { bundler, output: { sourcemap: 'inline' } })
    expect(inline.files).toEqual(['main.css', 'main.js'])
    expect(inline.read('main.css')).toContain('sourceMappingURL=data:application/json')
  })

  test('have equal names only for equal bytes', async () => {
    const files = {
      'a.png': large('a'),
      'a.css': '.a { background: url(./a.png) }',
      'text.css': rank('text', 1),
      'lazy.js': `import './a.css'; console.log(1)`,
      'main.js': `import text from './text.css?inline'; console.log(text); import('./lazy.js')`,
    }
    // Rolldown names each module in a comment, by its path from the working folder.
    const anonymous = bundler === 'rolldown' && { experimental: { attachDebugInfo: 'none' } }
    const seen = new Map()
    const counts = []
    for (const change of [
      {},
      {},
      { 'a.png': large('b') },
      { 'a.css': rank('a', 1) },
      { 'text.css': rank('text', 2) },
    ]) {
      const built = await buildCss({ ...files, ...change }, { bundler, output: HASHED, ...anonymous })
      for (const name of built.files) {
        expect(built.read(name)).toBe(seen.get(name) ?? built.read(name))
        seen.set(name, built.read(name))
      }
      counts.push(seen.size)
    }
    expect(counts).toEqual([4, 4, 7, 9, 10])
  })

  test('are not written for a server, whose URLs still match the client build', async () => {
    const files = {
      'a.png': large('a'),
      'a.css': '.a { background: url(./a.png) }',
      'lazy.css': rank('lazy', 1),
      'main.js': `export { default as url } from './a.css?url'; export { default as text } from './a.css?inline'
        await import('./lazy.css')`,
    }
    const output = { assetFileNames: HASHED.assetFileNames }
    const client = await buildCss(files, { bundler, output, options: { base: '/' } })
    const server = await buildCss(files, {
      bundler,
      output,
      options: { base: '/', consumer: 'server', emitAssets: false },
    })
    const { url, text } = await importBuilt(server.project)
    expect(server.files).toEqual(['main.js'])
    expect(client.read(url)).toBe(`${text.replaceAll('"', '')}\n`)
  })
})

describe('minifying', () => {
  const build = (source, options) =>
    buildCss({ 'a.css': source, 'main.js': `import './a.css'; console.log(1)` }, { options })
  const NESTED = '.a { inset: 0; & .b { color: #ff0000 } }'

  test.each([
    [{}, '.a{inset:0}.a .b{color:red}'],
    [{ target: 'chrome80' }, '.a{top:0;right:0;bottom:0;left:0}.a .b{color:red}'],
    [{ target: 'chrome80', minify: 'lightningcss' }, '.a{top:0;bottom:0;left:0;right:0}.a .b{color:red}'],
    [{ target: 'es2018', minify: 'esbuild' }, '.a{top:0;right:0;bottom:0;left:0}.a .b{color:red}'],
    [{ target: false, minify: 'lightningcss' }, '.a{inset:0;& .b{color:red}}'],
    [{ minify: false }, NESTED],
  ])('follows %o', async (options, expected) => {
    expect((await build(NESTED, options)).read('main.css')).toBe(`${expected}\n`)
  })

  test('keeps a hack that Lightning CSS cannot read, and says where it is', async () => {
    const { read, warnings } = await build('.a {\n  *zoom: 1;\n  color: #ff0000;\n}', { minify: 'lightningcss' })
    expect(read('main.css')).toBe('.a{*zoom: 1;color:red}\n')
    expect(warnings).toEqual([
      expect.stringMatching(/a\.css:2:\d+: Lightning CSS cannot read this CSS \(.+\), so esbuild minified it\./),
    ])
  })

  test('leaves wide colours as they are, unless the target lacks them', async () => {
    const source = '.a { color: oklch(70% .1 200); content: "color(" }'
    expect((await build(source)).read('main.css')).toBe('.a{color:oklch(70% .1 200);content:"color("}\n')
    expect((await build(source, { target: 'chrome80' })).read('main.css')).toMatch(/^\.a\{color:#\w{6};/)
  })

  test('refuses a target that it does not know', async () => {
    await expect(build(NESTED, { target: 'netscape4' })).rejects.toThrow(
      'CSS cannot be lowered for the target "netscape4".\nName an edition like "es2020", or one of chrome, edge, firefox, ie, ios, opera, safari with its version.',
    )
  })
})

test('a watch rebuild equals a fresh build', async () => {
  const project = createProject({
    'a.png': large('a'),
    'a.css': '.a { background: url(./a.png) }',
    'b.css': rank('b', 1),
    'main.js': `import './a.css'; import './b.css'; import text from './a.css?inline'; import url from './a.css?url'; console.log(text, url)`,
  })
  const config = (dir) => ({
    input: 'main.js',
    plugins: [css({ root: project.root })],
    output: { dir: project.path(dir) },
  })
  const watcher = await watchBundle(project, config('dist'))
  for (const change of [{ 'b.css': rank('b', 2) }, { 'a.png': large('changed') }]) {
    expect(await watcher.rebuild(change)).toBeUndefined()
    const { output } = await bundle(project, config('fresh'))
    expect(output).toHaveLength(4)
    for (const { fileName } of output) expect(project.read(`dist/${fileName}`)).toBe(project.read(`fresh/${fileName}`))
  }
})

test.each(BUNDLERS)('a style with cssScopeTo goes with the export that it belongs to on %s', async (bundler) => {
  const component = (name) => ({
    [`${name}.js`]: `import './${name}.css'; export const other = Math.random(); export default () => '${name}'`,
    [`${name}.css`]: `.${name} { top: 0 }`,
  })
  const project = createProject({
    ...Object.assign({}, ...['used', 'unused', 'partly', 'whole', 'lazy'].map(component)),
    'main.js': `import used from './used.js'; import unused from './unused.js'; import { other } from './partly.js'
      import { other as more } from './whole.js'; console.log(used, other, more, import('./lazy.js'))`,
  })
  const scoping = {
    name: 'scoping',
    load(id) {
      const name = /(\w+)\.css$/.exec(id)?.[1]
      const cssScopeTo = [id.replace(/css$/, 'js'), name === 'whole' ? undefined : 'default']
      return name && { code: project.read(`${name}.css`), moduleType: 'js', meta: { vite: { cssScopeTo } } }
    },
  }
  const { output } = await bundle(project, { input: 'main.js', bundler, plugins: [scoping, css()] })
  const styles = output.filter(({ fileName }) => fileName.endsWith('.css')).map(({ source }) => source)
  expect(
    styles
      .join()
      .match(/(?<=\.)\w+/g)
      .sort(),
  ).toEqual(['lazy', 'used', 'whole'])
})

test.each(BUNDLERS)(
  '%s: the folder of an entry is in the name of its stylesheet only where it is needed',
  async (bundler) => {
    const names = ['pages/home', 'a/index', 'b/index']
    const project = createProject({ 'theme.css': 'p { order: 9 }' })
    const input = { 'themes/dark': project.path('theme.css') }
    for (const [index, name] of names.entries()) {
      project.write({
        [`${index}.js`]: `import './${index}.css'; console.log(${index})`,
        [`${index}.css`]: `p { order: ${index} }`,
      })
      input[name] = project.path(`${index}.js`)
    }
    await bundle(project, {
      bundler,
      input,
      plugins: [css({ root: project.root })],
      output: { assetFileNames: '[name][extname]' },
    })
    expect(project.list().filter((name) => name.endsWith('.css'))).toEqual([
      'a/index.css',
      'b/index.css',
      'home.css',
      'themes/dark.css',
    ])
  },
)
