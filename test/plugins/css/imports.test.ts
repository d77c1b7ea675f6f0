import { describe, expect, test } from 'vitest'
import { utf16 } from '../../support/samples.ts'
import { allowedName } from '../../support/project.ts'
import { compile, compileFirst, failureOf, plain } from './compiling.ts'

describe('@import', () => {
  test('finds relative and root paths, aliases and packages', async () => {
    const files = {
      'src/a.css': `@import 'sibling'; @import url(/top.css); @import '@/aliased.css'; @import 'by-field';
        @import 'by-exports'; @import '~by-field/part.css'; @import '#own'; @import 'paths/typed.css'; .a { top: 0 }`,
      'src/sibling.css': '.sibling {}',
      'top.css': '.top {}',
      '$$lib/aliased.css': '.aliased {}',
      'lib/own.css': '.own {}',
      'lib/typed.css': '.typed {}',
      'package.json': '{ "type": "module", "imports": { "#own": "./lib/own.css" } }',
      'tsconfig.json': '{ "compilerOptions": { "paths": { "paths/*": ["./lib/*"] } } }',
      'node_modules/by-field/package.json': '{ "main": "index.js", "style": "field.css" }',
      'node_modules/by-field/index.js': '',
      'node_modules/by-field/field.css': '.field {}',
      'node_modules/by-field/part.css': '.part {}',
      'node_modules/by-exports/package.json': '{ "exports": { "style": "./e.css", "default": "./e.js" } }',
      'node_modules/by-exports/e.css': '.exports {}',
    }
    const options = (project) => ({ resolve: { alias: { '@': project.path('$$lib') } } })
    expect(await compileFirst(files, { options })).toBe(
      '.sibling{}.top{}.aliased{}.field{}.exports{}.part{}.own{}.typed{}.a{top:0}',
    )
  })

  test('asks the other plugins for what it cannot find, from Sass too', async () => {
    const alias = {
      name: 'alias',
      resolveId: (source, importer) =>
        source.startsWith('$lib/') ? importer.replace(/[^/]*$/, source.slice(1)) : null,
    }
    const files = {
      'a.scss': `@use '$lib/b'; @import '$lib/c.css';`,
      'lib/_b.scss': '.b { top: 0 }',
      'lib/c.css': '.c {}',
    }
    expect(await compileFirst(files, { before: [alias] })).toBe('.c{}.b{top:0}')
  })

  test('keeps layers and conditions, nested ones too', async () => {
    const files = {
      'a.css': `@import './b.css' layer(base) supports(display: grid) screen and (min-width: 1px); @import './c.css' layer;`,
      'b.css': `@import './c.css' print; .b {}`,
      'c.css': '.c {}',
    }
    expect(await compileFirst(files)).toBe(
      '@media screen and (min-width:1px){@supports (display:grid){@layer base{@media print{.c{}}.b{}}}}@layer{.c{}}',
    )
  })

  test('moves external imports to the top, behind the layer order and with their conditions', async () => {
    const files = {
      'a.css': `@layer x, y; @import './b.css'; @import './c.css' print; @layer z;`,
      'b.css': '.b {}',
      'c.css': `@import 'https://cdn.test/1.css'; @import '//cdn.test/2.css' layer(y);`,
    }
    const nested = encodeURIComponent(`@import '//cdn.test/2.css' layer(y);`)
    expect(await compileFirst(files)).toBe(
      `@layer x, y;@import 'https://cdn.test/1.css' print;@import url("data:text/css,${nested}") print;.b{}@media print{}@layer z;`,
    )
  })

  test('takes a file once, so cycles end', async () => {
    const files = {
      'a.css': `@import './b.css'; @import './c.css'; .a {}`,
      'b.css': `@import './c.css'; @import './a.css'; .b {}`,
      'c.css': `@import './b.css'; .c {}`,
    }
    expect(await compileFirst(files)).toBe('.c{}.b{}.a{}')
  })

  test('refuses a chain past the limit', async () => {
    const chain = Array.from({ length: 103 }, (_, index) => [`${index}.css`, `@import './${index + 1}.css';`])
    expect(await failureOf(Object.fromEntries(chain))).toBe(
      '100.css:1:1: The imports of one stylesheet go past the limit of 100 levels.\nImport the files from one list, and each only once.',
    )
  })

  test('names the place of a missing file', async () => {
    expect(await failureOf({ 'a.css': `@import './b.css';`, 'b.css': `/* b */\n@import './gone.css';` })).toBe(
      'b.css:2:1: Cannot find the stylesheet "./gone.css".\nCorrect the path, or install its package.',
    )
  })
})

describe('url()', () => {
  test('is relative to the file that has it', async () => {
    const files = {
      'a.css': `@import './sub/b.css'; .a { background: url(x.png), url(@/x.png), url(pkg/p.png), url(/sub/x.png) }`,
      'sub/b.css': `.b { mask: URL( 'x.png?v=1#top' ); --v: url(x.png); background: -webkit-image-set('x.png' 1x type("image/png"), url(../x.png) 2x) }`,
      'x.png': '1',
      'sub/x.png': '2',
      'node_modules/pkg/p.png': '3',
    }
    const options = (project) => ({ resolve: { alias: [{ find: '@', replacement: project.path('sub') }] } })
    expect(await compileFirst(files, { options })).toBe(
      '.b{mask:url("sub/x.png?v=1#top");--v:url("sub/x.png");background:-webkit-image-set("sub/x.png" 1x type("image/png"), url("x.png") 2x)}' +
        '.a{background:url("x.png"), url("sub/x.png"), url("node_modules/pkg/p.png"), url("sub/x.png")}',
    )
  })

  test('leaves alone what names no file', async () => {
    const source =
      '@namespace s url(x.png);/* url(x.png) */.a{content:"url(x.png)";fill:url(#id);mask:url(data:,x), url(//h.test/x.png), url();top:my-url(x.png)}'
    const { text, warnings } = await compile({
      'a.css': source,
      'x.png': '',
      'main.js': `import './a.css'; console.log()`,
    })
    expect([text('a.css'), warnings]).toEqual([source, []])
  })

  test('inlines small files, unless the URL says otherwise, and only refers to public ones', async () => {
    const files = {
      'a.css':
        '.a { background: url(s.png), url(s.png?no-inline), url(s.png#f), url(l.png?inline), url(l.png), url(/p%20q.png?1) }',
      's.png': 's',
      'l.png': 'large',
      'public/p q.png': 'p',
    }
    expect(await compileFirst(files, { options: { inlineLimit: 3, publicDir: 'public' } })).toBe(
      '.a{background:url("data:image/png;base64,cw=="), url("s.png"), url("s.png#f"), url("data:image/png;base64,bGFyZ2U="), url("l.png"), url("/p q.png?1")}',
    )
  })

  test('warns of a missing file at its place', async () => {
    const files = {
      'a.css': `@import './b.css';`,
      'b.css': '.b {\n  mask: url(gone.png) }',
      'main.js': `import './a.css'; console.log()`,
    }
    expect((await compile(files)).warnings.map(plain)).toEqual([
      'b.css:2:13: Cannot find the file "gone.png".\nThe URL is left as it is. If no server provides it, correct the path.',
    ])
  })
})

describe('files as people save them', () => {
  const clean = '.a {\n  content: "é";\n}\n'
  test.each([
    ['a BOM', `\ufeff${clean}`],
    ['UTF-16', utf16(clean)],
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['a declared UTF-8', `@charset "UTF-8";${clean}`],
    ['a declared Latin-1', Buffer.from(`@charset "iso-8859-1";${clean}`, 'latin1')],
  ])('%s gives the clean result, also when imported', async (_, saved) => {
    const names = ['a.css', 'UPPER.CSS', 'b.css', 'c.scss', 'd.less']
    const { style, text } = await compile({
      'a.css': saved,
      'UPPER.CSS': saved,
      'b.css': `@import './a.css';`,
      'c.scss': `@use './part';`,
      '_part.scss': saved,
      'd.less': `@import './part';`,
      'part.less': saved,
      'main.js': names.map((name) => `import './${name}'`).join('\n'),
    })
    expect(style('a.css').css).toBe(clean)
    expect(names.map(text)).toEqual(names.map(() => '.a{content:"é"}'))
  })

  test('an undeclared old encoding is named as the cause', async () => {
    expect(await failureOf({ 'a.css': Buffer.from(clean, 'latin1') })).toContain(
      'a.css:2:13: The file is not valid UTF-8.',
    )
  })

  test.each(['css', 'scss', 'less', 'styl'])('odd names work in %s', async (language) => {
    const picture = allowedName('a #?.png')
    const files = {
      [`a #1 ü.${language}`]: `@import "./it's (é)/b.${language}";`,
      [`it's (é)/b.${language}`]: `.b { background: url("${encodeURIComponent(picture)}"), url("100%.png") }`,
      [`it's (é)/${picture}`]: '1',
      "it's (é)/100%.png": '2',
    }
    expect(await compileFirst(files, { dir: 'C# [50%] 日本?' })).toBe(
      `.b{background:url("it's (é)/${picture}"), url("it's (é)/100%.png")}`,
    )
  })
})

test.each([
  ['.a { color: red', '1:1: Unclosed block.'],
  ['.a {}\n}', '2:1: Unexpected }.'],
  ['.a { color red }', '1:6: Unknown word color.'],
  ['.a { top: 0\n left: 0 }', '1:12: Missed semicolon.'],
  ['.a {} /* open', '1:7: Unclosed comment.'],
])('broken CSS stops the build: %s', async (source, message) => {
  expect(await failureOf({ 'a.css': source })).toBe(`a.css:${message}\nCorrect the CSS at this position.`)
})

test('white space around a quoted URL is not part of it', async () => {
  const files = { 'a.css': `.a { background: url(' b.png ') }`, 'b.png': 'b' }
  expect(await compileFirst(files)).toBe('.a{background:url("b.png")}')
})

test('a stray semicolon at the end of an imported file spoils no later rule', async () => {
  const { style } = await compile({
    'a.css': `@import './b.css'; .a {}`,
    'b.css': '.b {};\n',
    'main.js': `import './a.css'`,
  })
  expect(style('a.css').css.trim()).toMatch(/^\.b \{\}\s*\.a \{\}$/)
})

test.each([
  ['.a {};\n', '.a {}'],
  ['.a {} }', '.a {} '],
  ['.a {} .b', '.a {} '],
  ['.a {} /* open', '.a {} '],
  ['.a {} @layer x', '.a {} @layer x;'],
  ['@layer x; @media print { .a { top: calc(1px', '@layer x; @media print { .a { top: calc(1px)}}'],
  ['.a { content: "}', '.a { content: "}"}'],
  ['.a { /* open', '.a { /* open*/}'],
  ['.a { top: 0; --b: url(data:,{) } /* { */', '.a { top: 0; --b: url(data:,{) } /* { */'],
])("the end of a package's stylesheet cannot run into the next one: %s", async (source, closed) => {
  const { style } = await compile({ 'node_modules/p/a.css': source, 'main.js': `import './node_modules/p/a.css'` })
  expect(style('node_modules/p/a.css').css).toBe(closed)
})
