import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import { describe, expect, test } from 'vitest'
import { compile, compileFirst, failureOf, plain } from './compiling.ts'

const PICTURES = { 'x.png': '0', 'one/x.png': '1', 'two/x.png': '2', 'two/font.woff': '3' }
const withAlias = (preprocessorOptions) => (project) => ({
  preprocessorOptions,
  resolve: { alias: { '@': project.path('two') } },
})

describe('Sass', () => {
  const FILES = {
    'a.scss': `@use './one/part' as one; @use '@/part' as two; @use 'theme'; @use 'theme/extra';
      .a { @include one.own; @include two.given('x.png'); top: $top; left: theme.$left + extra.$left; src: two.$font }`,
    'one/_part.scss': '@mixin own { mask: url(x.png) }',
    'two/_part.scss': `$dir: '.'; $font: url('#{$dir}/font.woff'); @mixin given($url) { cursor: url($url) } .two { top: 0 }`,
    'node_modules/theme/package.json': '{ "main": "index.js", "sass": "main.scss" }',
    'node_modules/theme/main.scss': '$left: 1px;',
    'node_modules/theme/_extra.sass': '$left: 2px',
    ...PICTURES,
  }
  const EXPECTED = '.two{top:0}.a{mask:url("one/x.png");cursor:url("x.png");top:5px;left:3px;src:url("two/font.woff")}'
  const options = withAlias({ scss: { additionalData: '$top: 5px;' } })

  test('sass-embedded resolves imports, and each URL from where it is written', async () => {
    expect(await compileFirst(FILES, { options })).toBe(EXPECTED)
  })

  test('sass does the same', async () => {
    const withoutEmbedded = { ...FILES, 'node_modules/sass-embedded/package.json': '{ "exports": {} }' }
    expect(await compileFirst(withoutEmbedded, { options })).toBe(EXPECTED)
  })

  test('takes indented syntax, its own options and a function for additionalData', async () => {
    const files = { 'a.sass': `@use 'far'\n.a\n  top: $top\n  left: far.$left`, 'paths/_far.scss': '$left: 2px;' }
    const sass = (project) => ({
      loadPaths: [project.path('paths')],
      additionalData: async (source) => `$top: 1px\n${source}`,
    })
    expect(
      await compileFirst(files, { options: (project) => ({ preprocessorOptions: { sass: sass(project) } }) }),
    ).toBe('.a{top:1px;left:2px}')
  })

  test('its warnings are the build’s', async () => {
    const { warnings } = await compile({ 'a.scss': '@warn "Careful";', 'main.js': `import './a.scss'; console.log()` })
    expect(warnings.map(plain)).toEqual(['a.scss: Careful\nThis warning comes from Sass.'])
  })
})

test('Less resolves imports, and each URL from where it is written', async () => {
  const files = {
    'a.less': `@import './one/part'; @import '@/part'; @import 'theme'; .a { .own(); cursor: url(x.png); top: @top; left: @left; right: @right }`,
    'one/part.less': '.own() { mask: url(x.png) }',
    'two/part.less': '.two { mask: url("x.png") }',
    'node_modules/theme/package.json': '{ "less": "main.less" }',
    'node_modules/theme/main.less': '@left: 1px;',
    ...PICTURES,
  }
  const options = withAlias({ less: { additionalData: '@top: 5px;', modifyVars: { right: '7px' } } })
  expect(await compileFirst(files, { options })).toBe(
    '.two{mask:url("two/x.png")}.a{mask:url("one/x.png");cursor:url("x.png");top:5px;left:1px;right:7px}',
  )
})

test('Stylus resolves imports, and each URL from where it is written', async () => {
  const files = {
    'a.styl': `@import './one/part'\n@import '@/part'\n@import 'theme'\n.a\n  own()\n  cursor url('x.png')\n  top $top\n  left $left\n  right $right`,
    'one/part.styl': `own()\n  mask url('x.png')`,
    'two/part.styl': `.two\n  mask url('x.png')`,
    'node_modules/theme/index.styl': '$left = 1px',
    ...PICTURES,
  }
  const options = withAlias({ styl: { additionalData: '$top = 5px', define: { $right: 7 } } })
  expect(await compileFirst(files, { options })).toBe(
    '.two{mask:url("two/x.png")}.a{mask:url("one/x.png");cursor:url("x.png");top:5px;left:1px;right:7}',
  )
})

test('CSS may import SugarSS and any preprocessor’s file', async () => {
  const files = {
    'a.css': `@import './b.sss'; @import './one/c.scss';`,
    'b.sss': '.b\n  top: 0',
    'one/c.scss': '.c { .d { mask: url(x.png) } }',
    ...PICTURES,
  }
  expect(await compileFirst(files)).toBe('.b{top:0}.c .d{mask:url("one/x.png")}')
})

test.each([
  ['scss', `\n.a { top: $gone }`, 'a.scss:2:11: Undefined variable.\nCorrect the Sass at this position.'],
  [
    'scss',
    `@use './gone';`,
    `a.scss:1:1: Cannot find the stylesheet of @use './gone'.\nCorrect the Sass at this position.`,
  ],
  ['less', `\n.a { top: @gone }`, 'a.less:2:11: variable @gone is undefined.\nCorrect the Less at this position.'],
  ['less', `@import './gone';`, 'a.less:1:1: Cannot find the stylesheet "./gone".\nCorrect the Less at this position.'],
  [
    'styl',
    `\n@import './gone'`,
    'a.styl:2:9: failed to locate @import file ./gone.styl.\nCorrect the Stylus at this position.',
  ],
])('an error in %s has its position in the file, whatever was put before it: %s', async (language, source, message) => {
  const options = { preprocessorOptions: { [language]: { additionalData: '/* one */\n/* two */' } } }
  expect(await failureOf({ [`a.${language}`]: source }, { options })).toBe(message)
})

test.each([
  ['css', {}],
  ['css', { transformer: 'lightningcss' }],
  ['module.css', {}],
  ['scss', {}],
  ['less', {}],
  ['styl', {}],
])('the map of %s leads to each file and line: %o', async (extension, options) => {
  const language = extension.replace('module.', '')
  const files = {
    [`a.${extension}`]: `@import './one/b.${language}';\n\n.a {\n  z-index: 1;\n}`,
    [`one/b.${language}`]: `\n\n\n\n.b {\n  mask: url("x.png");\n  order: 2;\n}`,
    'main.js': `import './a.${extension}'`,
    ...PICTURES,
  }
  const preprocessorOptions = { scss: { additionalData: '$a: 1;\n' } }
  const { style, project } = await compile(files, { options: { ...options, preprocessorOptions }, dir: 'C# 100%' })
  const { css, map } = style(`a.${extension}`)
  const parsed = JSON.parse(map)
  const originOf = (text) => {
    const lines = css.slice(0, css.search(text)).split('\n')
    const indexed = new TraceMap({ ...parsed, sources: parsed.sources.map((_, index) => String(index)) })
    const { source, line } = originalPositionFor(indexed, { line: lines.length, column: lines.at(-1).length })
    return [parsed.sources[source], line, parsed.sourcesContent[source]]
  }
  const expected = (name, line) => [project.id(name), line, files[name]]
  expect(originOf(/\._?a/)).toEqual(expected(`a.${extension}`, 3))
  expect(originOf(/\._?b/)).toEqual(expected(`one/b.${language}`, 5))
})
