import assets from 'rollup-preset-web/assets'
import html from 'rollup-preset-web/html'
import { describe, expect, test } from 'vitest'
import { BUILD_MODES, buildApp, createApp, MODES, runApp } from '../support/app.ts'
import { bundle } from '../support/bundle.ts'
import { htmlPage, reporting, utf16 } from '../support/samples.ts'

const FILES = {
  'tsconfig.json': '{\n// é\n"compilerOptions": { "jsx": "react", "jsxFactory": "é" }\n}',
  '.env': 'VITE_WORD=é\nVITE_LAST=1\n',
  'index.html': htmlPage('\n<title>é</title>\n<link rel="stylesheet" href="./linked.css">'),
  'linked.css': '.linked {\n--word: é }',
  'word.ts': `export default 'é' as string\n`,
  'plain.js': `export default 'é'\n`,
  'tag.tsx': `const é = () => 'é'\nexport default <b />`,
  'job.js': `postMessage('é')\n`,
  'data.json': '{\n"word": "é"\n}',
  'data.json5': `{\n// note\nword: 'é' }`,
  'notes.txt': 'é',
  'icon.svg': '<svg xmlns="http://www.w3.org/2000/svg">\n<title>é</title></svg>',
  'sheet.css': `@import './part.css';\n`,
  'part.css': '.part {\n--word: é }',
  'theme.scss': `@use './word';\n.scss { --word: #{word.$word} }`,
  '_word.scss': '$word: é;\n',
  'theme.less': `@import './word.less';\n.less { --word: @word }`,
  'word.less': '@word: é;\n',
  'main.js': reporting(
    `import word from '#é'; import plain from './plain.js'; import tag from './tag.tsx'; import Job from './job.js?worker'
    import json from './data.json'; import json5 from './data.json5'; import notes from './notes.txt?raw'; import icon from './icon.svg'
    import './sheet.css'; import './theme.scss'; import './theme.less'
    const wordOf = (className) =>
      getComputedStyle(document.body.appendChild(Object.assign(document.createElement('p'), { className }))).getPropertyValue('--word')`,
    `{ word, plain, tag, notes, json: json.word, json5: json5.word, env: import.meta.env.VITE_WORD, title: document.title,
      worker: await firstMessage(new Job()), icon: await Object.assign(new Image(), { src: icon }).decode().then(() => 'é'),
      linked: wordOf('linked'), css: wordOf('part'), scss: wordOf('scss'), less: wordOf('less') }`,
  ),
}
/** Node and npm read it too, and take only UTF-8. */
const MANIFEST = '\ufeff{\r\n"type": "module",\r\n"imports": { "#é": "./word.ts" }\r\n}'
const KINDS = 'word plain tag notes json json5 env title worker icon linked css scss less'.split(' ')

const crlf = (text) => text.replaceAll('\n', '\r\n')
const FORMS = {
  'with a byte order mark': (text) => `\ufeff${crlf(text)}`,
  'in UTF-16': (text) => utf16(crlf(text)),
}

describe.each(MODES)('%s', (mode) => {
  test.each(Object.keys(FORMS))('a project that is saved %s gives the same result', async (form) => {
    // Rolldown reads scripts itself, and takes only UTF-8.
    const save = (name, text) => (mode === 'rolldown' && /\.[jt]sx?$/.test(name) ? `\ufeff${text}` : FORMS[form](text))
    const files = Object.fromEntries(Object.entries(FILES).map(([name, text]) => [name, save(name, text)]))
    expect(await runApp(mode, { files: { ...files, 'package.json': MANIFEST } })).toEqual(
      Object.fromEntries(KINDS.map((kind) => [kind, 'é'])),
    )
  })
})

test.each([
  [
    'tsconfig.json',
    Buffer.from('{ "compilerOptions": { "jsxFactory": "é" } }', 'latin1'),
    /tsconfig\.json:1:\d+: .*not valid UTF-8/,
  ],
  ['package.json', '{ "type": "module", }', /package\.json: Invalid JSON/],
])('a %s that cannot be read is named', async (name, content, message) => {
  const project = createApp({ 'main.js': `import './tag.tsx'`, 'tag.tsx': '<b />', [name]: content })
  await expect(buildApp(project)).rejects.toThrow(message)
})

describe.each(BUILD_MODES)('a tsconfig in %s', (mode) => {
  const SOURCES = { 'main.js': `import './tag.tsx'`, 'tag.tsx': 'console.log(<b />)' }

  test.each([
    [`{ "compilerOptions": { jsx: "react" } }`, /base\.json:1:24: Invalid JSON/],
    [`{ 'compilerOptions': {} }`, /base\.json:1:3: Invalid JSON/],
    ['{ "compilerOptions": {\n"jsx": "react" }', /base\.json:2:17: Invalid JSON: a "}" is missing/],
    [Buffer.from('{} // é', 'latin1'), /base\.json:1:7: .*not valid UTF-8/],
  ])('that extends %s is refused at the fault', async (base, message) => {
    const project = createApp({ ...SOURCES, 'tsconfig.json': '{ "extends": "./base.json" }', 'base.json': base })
    await expect(buildApp(project, {}, mode)).rejects.toThrow(message)
  })

  test('may have comments and trailing commas, and extend an empty file', async () => {
    const tsconfig =
      '{ // a "note\n"extends": "./base.json", /* b */ "compilerOptions": { "jsx": "react", "jsxFactory": "make", }, }'
    const project = createApp({ ...SOURCES, 'tsconfig.json': tsconfig, 'base.json': '' })
    expect((await buildApp(project, {}, mode)).output[0].code).toContain('make(')
  })
})

test('a tsconfig may have no-break spaces, as for TypeScript', async () => {
  const project = createApp({
    'main.js': `import './box.ts'`,
    'box.ts': 'console.log(class { unassigned?: number })',
    'tsconfig.json': '{\u00a0"compilerOptions": { "useDefineForClassFields":\u00a0false } }',
  })
  expect((await buildApp(project)).output[0].code).not.toContain('unassigned')
})

test("a stylesheet's charset counts without the css plugin too", async () => {
  const project = createApp({
    'index.html': htmlPage('<link rel="stylesheet" href="./old.css">'),
    'main.js': `import text from './old.css?raw'; console.log(text)`,
    'old.css': Buffer.from('@charset "windows-1252";.café{}', 'latin1'),
  })
  const { output } = await bundle(project, { input: 'index.html', plugins: [html({ root: project.root }), assets()] })
  expect(output[0].code).toContain('.café{}')
  expect(project.read(`dist/${project.list().find((name) => name.endsWith('.css'))}`)).toBe('@charset "utf-8";.café{}')
})
