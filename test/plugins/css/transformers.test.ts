import { existsSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { BUNDLERS } from '../../support/bundle.ts'
import { compile, compileFirst, failureOf, plain, tidy } from './compiling.ts'

const RENAME = `{ postcssPlugin: 'rename', Declaration: { colour: (declaration) => { declaration.prop = 'color' } } }`
const SOURCES = { 'a.css': `@import './b.css'; .a { colour: red }`, 'b.css': '.b { colour: blue }' }

describe('PostCSS', () => {
  test.each([
    [{ 'postcss.config.js': `export default { plugins: [${RENAME}] }` }],
    [{ '.postcssrc.json': '{ "plugins": { "./plugin.cjs": {} } }', 'plugin.cjs': `module.exports = ${RENAME}` }],
    [
      {
        'package.json': '{ "postcss": { "plugins": { "./plugin.cjs": {} } } }',
        'plugin.cjs': `module.exports = ${RENAME}`,
      },
    ],
    [{ 'config/postcss.config.cjs': `module.exports = { plugins: [${RENAME}] }` }, { postcss: 'config' }],
  ])('finds and runs the config in %o', async (files, options) => {
    expect(await compileFirst({ ...SOURCES, ...files }, { options })).toBe('.b{color:blue}.a{color:red}')
  })

  test('an inline config replaces the file, and its warnings and errors have positions', async () => {
    const plugin = (report) => ({
      postcssPlugin: 'strict',
      Declaration: (node, { result }) => void (node.value === 'blue' && report(node, result)),
    })
    const files = { ...SOURCES, 'postcss.config.js': 'throw new Error()', 'main.js': `import './a.css'; console.log()` }
    const warning = plugin((node, result) => node.warn(result, 'Too blue'))
    const { warnings } = await compile(files, { options: { postcss: { plugins: [false, warning] } } })
    expect(warnings.map(plain)).toEqual(['b.css:1:6: Too blue\nThis warning comes from strict.'])
    const failing = plugin((node) => {
      throw node.error('Too blue')
    })
    expect(await failureOf(files, { options: { postcss: { plugins: [failing] } } })).toBe(
      'b.css:1:6: Too blue.\nCorrect the CSS, or the options of strict.',
    )
  })

  test('a broken config is named', async () => {
    expect(await failureOf({ ...SOURCES, 'postcss.config.js': 'throw new Error("Oops.")' })).toBe(
      'postcss.config.js: Cannot load the PostCSS config: Oops.\nCorrect the config, and install what it names.',
    )
  })
})

describe('Lightning CSS', () => {
  const lightningcss = {
    drafts: { customMedia: true },
    targets: { chrome: 90 << 16 },
    cssModules: { pattern: '[name]_[local]', dashedIdents: true },
  }
  const options = { transformer: 'lightningcss', lightningcss }

  test('transforms across imports and after preprocessors', async () => {
    const files = {
      'a.css': `@import './sub/b.scss'; @media (--wide) { .a { .b { top: 0 } } }`,
      'sub/b.scss': '@custom-media --wide (min-width: 9px); .b { --picture: url(x.png) }',
      'sub/x.png': 'x',
    }
    expect(await compileFirst(files, { options })).toBe(
      '.b{--picture:url("sub/x.png")}@media (min-width:9px){.a .b{top:0}}',
    )
  })

  test('scopes modules, and links them through the graph', async () => {
    const { exports, text } = await compile(
      {
        'a.module.css': `.own { top: 0 } .a { composes: own; composes: b from './b.module.css'; top: var(--v from './b.module.css') }`,
        'b.module.css': '.b { --v: 1px }',
        'main.js': `export { a } from './a.module.css'`,
      },
      { options },
    )
    expect(await exports()).toEqual({ a: 'a-module_a a-module_own b-module_b' })
    expect(text('a.module.css')).toBe('.a-module_own{top:0}.a-module_a{top:var(--b-module_v)}')
    expect(text('b.module.css')).toBe('.b-module_b{--b-module_v:1px}')
  })

  test('reports an error in the imported file', async () => {
    expect(await failureOf({ 'a.css': `@import './b.css';`, 'b.css': '\n..b { top: 0 }' }, { options })).toMatch(
      /^b\.css:2:1: Expected identifier/,
    )
  })
})

describe.each(BUNDLERS)('on %s', (bundler) => {
  test('?raw is the source and ?inline the result, with css as the only plugin', async () => {
    const source = '.a { .b { top: 0 } }\r\n'
    const main = `export { default as raw } from './a.scss?raw'; export { default as inline } from './a.scss?inline'`
    const { raw, inline } = await (await compile({ 'a.scss': source, 'main.js': main }, { bundler })).exports()
    expect([raw, tidy(inline)]).toEqual([source, '.a .b{top:0}'])
  })

  test('a component’s virtual styles are compiled between the plugins that want source and those that want CSS', async () => {
    const [first, second] = [
      'App.vue?vue&type=style&index=0&lang.scss',
      'App.vue?vue&type=style&index=1&lang.module.css&inline',
    ]
    const seen = []
    const component = {
      name: 'component',
      resolveId: (source, importer) => (source.includes('?vue') ? importer.replace('main.js', source) : null),
      load: (id) =>
        id.includes('?vue')
          ? { code: id.includes('scss') ? '.a { .b { mask: url(x.png) } }' : '.m {}', moduleType: 'js' }
          : null,
      transform: (code, id) => void (id.includes('scss') && seen.push(code)),
    }
    const scoped = {
      name: 'scoped',
      transform: (code, id) => (id.includes('scss') ? { code: code.replace('.a .b', '$&[data-v]'), map: null } : null),
    }
    const files = { 'App.vue': '', 'x.png': 'x', 'main.js': `import '${first}'; export { default } from '${second}'` }
    const { text, style } = await compile(files, { before: [component], between: [scoped], bundler })
    expect(seen).toEqual(['.a { .b { mask: url(x.png) } }'])
    expect(text(first)).toBe('.a .b[data-v]{mask:url("x.png")}')
    expect(style(second)).toMatchObject({ use: 'text', css: expect.stringMatching(/^\._m_\w+ \{\}$/) })
  })
})

test('exclude leaves a file to other plugins', async () => {
  const other = {
    name: 'other',
    transform: (code, id) => (id.endsWith('.css') ? `export default ${JSON.stringify(code)}` : null),
  }
  const files = { 'a.css': '.a {}', 'main.js': `export { default } from './a.css'` }
  expect(await (await compile(files, { options: { exclude: 'a.css' }, between: [other] })).exports()).toEqual({
    default: '.a {}',
  })
})

test("PostCSS plugins see the config's options", async () => {
  const shade = {
    postcssPlugin: 'shade',
    Once: (root, { result }) => root.walkDecls((declaration) => void (declaration.value = result.opts.shade)),
  }
  const options = { postcss: { shade: 'red', plugins: [shade] } }
  expect(await compileFirst({ 'a.css': '.a { color: blue }' }, { options })).toBe('.a{color:red}')
})

test('Lightning CSS lowers for our target, leaves light-dark() alone, and shows a visitor the real file', async () => {
  const sources = []
  const visitor = { StyleSheet: (sheet) => void sources.push(existsSync(sheet.sources[0])) }
  const options = { transformer: 'lightningcss', lightningcss: { visitor, drafts: { customMedia: true } } }
  const css = '@custom-media --wide print; @media (--wide) { .a { color: light-dark(red, tan) } }'
  expect(await compileFirst({ 'a.css': css }, { options })).toBe('@media print{.a{color:light-dark(red, tan)}}')
  expect(sources).toEqual([true])
})
