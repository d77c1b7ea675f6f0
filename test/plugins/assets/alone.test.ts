import { readFileSync, truncateSync } from 'node:fs'
import { createRequire } from 'node:module'
import fc from 'fast-check'
import assets from 'rollup-preset-web/assets'
import { describe, expect, test } from 'vitest'
import { openPage, resultOf } from '../../support/browser.ts'
import { BUNDLERS, bundle, importBuilt, watchBundle } from '../../support/bundle.ts'
import { allowedName, createProject, ON_WINE, symlink } from '../../support/project.ts'
import { seeded } from '../../support/properties.ts'
import { large, utf16 } from '../../support/samples.ts'
import { serveFolder } from '../../support/static-server.ts'

const exporting = (specifiers) =>
  specifiers.map((each, index) => `import v${index} from ${JSON.stringify(each)}\n`).join('') +
  `export default [${specifiers.map((_, index) => `v${index}`)}]`

const kindOf = (url) => url.split(':')[0]
const contentOf = async (url) =>
  kindOf(url) === 'data' ? Buffer.from(await (await fetch(url)).arrayBuffer()) : readFileSync(new URL(url))

describe.each(BUNDLERS)('%s', (bundler) => {
  const build = (project, options, more) =>
    bundle(project, { bundler, input: 'main.js', plugins: [assets({ root: project.root, ...options })], ...more })

  async function valuesOf(files, specifiers, options) {
    const project = createProject({ ...files, 'main.js': exporting(specifiers) })
    await build(project, options)
    return (await importBuilt(project)).default
  }

  test('the query decides between a file and a data URL', async () => {
    const table = {
      '': ['data', 'file'],
      '?url': ['file', 'file'],
      '?inline': ['data', 'data'],
      '?no-inline': ['file', 'file'],
      '?url&inline': ['data', 'data'],
      '?url&no-inline': ['file', 'file'],
      '#part': ['file', 'file'],
    }
    const specifiers = Object.keys(table).flatMap((query) => [`./below.png${query}`, `./at.png${query}`])
    const values = await valuesOf({ 'below.png': Buffer.alloc(4095), 'at.png': Buffer.alloc(4096) }, specifiers)
    expect(values.map(kindOf)).toEqual(Object.values(table).flat())
  })

  test('the limit may be a function, and include and exclude choose files', async () => {
    const answers = { 'a.png': true, 'b.png': false, 'c.png': 3, 'd.png': undefined }
    const inlineLimit = (file, content) => Buffer.isBuffer(content) && answers[file.slice(-5)]
    const files = { 'a.png': large('a'), 'b.png': 'b', 'c.png': 'ccc', 'd.png': 'd', 'e.txt': 'export default "own:"' }
    const specifiers = Object.keys(files).map((name) => `./${name}`)
    const values = await valuesOf(files, specifiers, { inlineLimit, exclude: '*.txt' })
    expect(values.slice(0, 4).map(kindOf)).toEqual(['data', 'file', 'file', 'data'])
    expect(values[4]).toContain('own:')
  })

  test('a Git LFS pointer stays a file, with a warning', async () => {
    const pointer = 'version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n'
    const project = createProject({ 'a.png': pointer, 'main.js': exporting(['./a.png']) })
    const { warnings } = await build(project)
    expect(kindOf((await importBuilt(project)).default[0])).toBe('file')
    expect(warnings).toEqual([expect.stringContaining('a.png: The file is a Git LFS pointer, not the real content.')])
  })

  test('text and SVG give the same in every encoding', async () => {
    const svg = (declaration = '') => `${declaration}<svg xmlns="http://www.w3.org/2000/svg">\n<title>é</title>\n</svg>`
    const declared = (charset) => svg(`<?xml version="1.0" encoding="${charset}"?>`)
    const forms = {
      'clean.svg': declared('UTF-8'),
      'bom.svg': `\ufeff${declared('UTF-8')}`,
      'le.svg': utf16(declared('UTF-16')),
      'be.SVG': utf16(declared('UTF-16')).swap16(),
      'latin.svg': Buffer.from(declared('ISO-8859-1'), 'latin1'),
    }
    const specifiers = Object.keys(forms).flatMap((name) => [`./${name}`, `./${name}?raw`, `./${name}?url`])
    const files = { ...forms, 'crlf.svg': declared('UTF-8').replaceAll('\n', '\r\n'), 'a.png': Buffer.from([0x89, 80]) }
    const [crlf, binary, ...values] = await valuesOf(files, ['./crlf.svg', './a.png?raw', ...specifiers])
    expect(binary).toBe('\ufffdP')
    for (let index = 0; index < values.length; index += 3) {
      const [inlined, raw, url] = values.slice(index)
      expect([inlined, raw, String(await contentOf(url))]).toEqual([crlf, forms['clean.svg'], forms['clean.svg']])
    }
  })

  test('svgo optimises files and data URLs, but not raw text', async () => {
    const files = { 'a.svg': '<svg xmlns="http://www.w3.org/2000/svg"><!-- note --><g id="k"/></svg>' }
    const read = async (svgo) => {
      const [inlined, url, raw] = await valuesOf(files, ['./a.svg', './a.svg?url', './a.svg?raw'], { svgo })
      return [String(await contentOf(inlined)), String(await contentOf(url)), raw]
    }
    const bare = '<svg xmlns="http://www.w3.org/2000/svg"/>'
    expect(await read(true)).toEqual([bare, bare, files['a.svg']])
    expect((await read({ plugins: ['removeComments'] }))[0]).toBe(files['a.svg'].replace('<!-- note -->', ''))
  })

  test('any name gives a URL that fetches its file, and any content comes back', async () => {
    const letter = fc.constantFrom(...' #?%&+=\'"()[]{}$@!~,;`^aZ0-é猫😀', '%20')
    const names = fc.sample(fc.string({ unit: letter, minLength: 1, maxLength: 8 }), seeded(40))
    const bytes = fc.sample(fc.uint8Array(), seeded(names.length)).map((each) => Buffer.from(each))
    const texts = fc
      .sample(fc.string({ unit: 'binary' }), seeded(names.length))
      .map((text) => text.replace(/[\0\ufeff]/g, ''))
    const file = (index) => allowedName(`${index}${names[index]}.png`)
    const files = Object.fromEntries(
      names.flatMap((_, index) => [
        [file(index), bytes[index]],
        [`${index}.txt`, texts[index]],
      ]),
    )
    const specifiers = names.flatMap((_, index) => [
      ...['?url', '', '?bytes'].map((query) => `./${file(index)}${query}`),
      `./${index}.txt?raw`,
    ])
    const values = await valuesOf(files, specifiers)
    for (const [index, content] of bytes.entries()) {
      const [url, inlined, array, raw] = values.slice(index * 4)
      const got = [await contentOf(url), await contentOf(inlined), Buffer.from(array), raw]
      expect(got).toEqual([content, content, content, texts[index]])
    }
  })

  test('a static import keeps its file, and a dead branch does not', async () => {
    const project = createProject({
      'kept.png': large('kept'),
      'input.png': 'input',
      'lazy.png': large('lazy'),
      'unused.png': large('unused'),
      'lazy.js': exporting(['./lazy.png']),
      'main.js': `import './kept.png'
        if (false) import('./lazy.js')
        const never = () => new URL('./unused.png', import.meta.url)
        console.log(1)`,
    })
    const input = [project.path('main.js'), project.path('input.png')]
    await build(project, {}, { input, preserveEntrySignatures: false, output: { assetFileNames: '[name][extname]' } })
    expect(project.list().filter((name) => name !== 'main.js' && !name.endsWith('.js'))).toEqual([
      'input.png',
      'kept.png',
    ])
    expect(project.exists('dist/input.js')).toBe(false)
  })

  test('the public folder is copied, and a built file wins', async () => {
    const project = createProject({
      'static/.well-known/a b#.txt': 'a',
      'static/main.js': 'public',
      'main.js': 'console.log(1)',
    })
    if (!ON_WINE) symlink(project.path('static'), project.path('static/loop'), 'junction')
    await build(project, { publicDir: 'static', copyPublicDir: false })
    expect(project.list()).toEqual(['main.js'])
    await build(project, { publicDir: 'static' })
    expect(project.list()).toEqual(['.well-known/a b#.txt', 'main.js'])
    expect(project.read('dist/main.js')).toContain('console.log(1)')
  })

  test('URLs are right in every format, also in code that runs later', async () => {
    const project = createProject({
      'a.png': large('a'),
      'main.js': `import a from './a.png'
        export const urls = (document) => [a, new URL('./a.png', import.meta.url).href]`,
    })
    const formats = ['es', 'cjs', 'umd', 'iife', ...(bundler === 'rollup' ? ['system'] : [])]
    const plugins = [assets({ root: project.root })]
    const built = await (await import(bundler))[bundler]({ input: project.path('main.js'), plugins })
    const outputFor = (format) => ({
      format,
      name: format,
      dir: project.path(`dist/${format}`),
      entryFileNames: `js/main.${format === 'es' ? 'js' : 'cjs'}`,
      assetFileNames: `${format}-files/[name][extname]`,
    })
    await Promise.all(formats.map((format) => built.write(outputFor(format))))
    await built.close()
    const expected = (format) => Array(2).fill(expect.stringMatching(`/${format}/${format}-files/a\\.png$`))

    expect((await importBuilt(project, 'dist/es/js/main.js')).urls()).toEqual(expected('es'))
    for (const format of ['cjs', 'umd']) {
      expect(createRequire(import.meta.url)(project.path(`dist/${format}/js/main.cjs`)).urls()).toEqual(
        expected(format),
      )
    }
    project.write({
      'dist/index.html': `<script>
          System = { register(...parameters) {
            system = {}
            parameters.at(-1)((name, value) => { system[name] = value }, { meta: { url: document.currentScript.src } }).execute()
          } }
        </script>
        ${formats.slice(2).map((format) => `<script src="${format}/js/main.cjs"></script>`)}
        <script>result = [${formats.slice(2).map((format) => `${format}.urls()`)}]</script>`,
    })
    const page = await openPage(await serveFolder(project.path('dist')))
    expect(await resultOf(page)).toEqual(formats.slice(2).map(expected))
  })

  test('the output does not depend on where the project lies', async () => {
    const files = { 'a/x.png': large('a'), 'b/x.png': large('b'), 'main.js': exporting(['./a/x.png', './b/x.png']) }
    const [one, other] = ['one', 'far/other'].map((dir) => createProject(files, { dir }))
    const contents = async (project) => {
      await build(project, {}, { cwd: bundler === 'rolldown' ? project.root : undefined, output: { sourcemap: true } })
      return project.list().map((name) => [name, project.read(`dist/${name}`)])
    }
    expect(await contents(one)).toEqual(await contents(other))
  })

  test('bad input is named, with a remedy', async () => {
    const project = createProject({
      'old.txt': Buffer.from('caf\xe9', 'latin1'),
      'huge.mp4': '',
      'bad.svg': '<svg><g></svg>',
    })
    truncateSync(project.path('huge.mp4'), 65 * 2 ** 20)
    const failure = (specifier) => {
      project.write({ 'main.js': exporting([specifier]) })
      return expect(build(project, { svgo: true })).rejects
    }
    await failure('./old.txt?raw').toThrow('old.txt:1:4: The file is not valid UTF-8.')
    await failure('./huge.mp4?inline').toThrow(
      'huge.mp4: The file has 65 MiB, and at most 64 MiB can be inlined.\nRefer to it by URL (?url or ?no-inline), and fetch it.',
    )
    await failure('./bad.svg').toThrow(/bad\.svg:1:\d+: SVGO cannot optimise this file: Unexpected close tag\./)
    await failure('./gone.png?url').toThrow('gone.png')

    project.write({
      'main.js': `console.log(new URL('./gone.png', import.meta.url), new URL('.', import.meta.url),
        new URL(/* @vite-ignore */ './later.png', import.meta.url))`,
    })
    expect((await build(project)).warnings).toEqual([
      expect.stringContaining(
        'main.js:1:13: new URL() names "./gone.png", which does not exist, so the URL is left to be resolved at run time.\n' +
          'Correct the path, or put /* @vite-ignore */ before it if that is meant.',
      ),
    ])
  })
})

test('watch mode follows assets of the same name, templates and the public folder', async () => {
  const project = createProject({
    'a/x.png': large('a'),
    'b/x.png': large('b'),
    'c/x.png': large('c'),
    'public/p.txt': 'p',
    'cached.js': `export default new URL('./b/x.png', import.meta.url).href`,
    'any.js': 'export default (name) => new URL(`./c/${name}.png`, import.meta.url).href',
    'main.js': exporting(['./cached.js', './any.js']),
  })
  const plugins = [assets({ root: project.root, publicDir: 'public' })]
  const { rebuild } = await watchBundle(project, { input: 'main.js', plugins })
  const firstLetters = async (name) => {
    const urls = (await importBuilt(project)).default.map((value) => (typeof value === 'string' ? value : value(name)))
    return (await Promise.all(urls.map(contentOf))).map((content) => String(content)[0]).join('')
  }
  await rebuild({ 'main.js': exporting(['./a/x.png', './cached.js', './any.js']) })
  expect(await firstLetters('x')).toBe('abc')
  await rebuild({ 'a/x.png': 'A', 'b/x.png': large('B') })
  await expect.poll(() => firstLetters('x')).toBe('ABc')
  await rebuild({ 'c/y.png': large('y') })
  await expect.poll(() => firstLetters('y')).toBe('ABy')
  await rebuild({ 'public/p.txt': 'q' })
  await expect.poll(() => project.read('dist/p.txt')).toBe('q')
})

test("a package's SVG that is not in UTF-8 is read as Latin-1", async () => {
  const project = createProject({
    'node_modules/kit/a.svg': Buffer.from('<svg><!-- \xa9 --></svg>', 'latin1'),
    'main.js': `export { default } from './node_modules/kit/a.svg?url'`,
  })
  const { output } = await bundle(project, { input: 'main.js', plugins: [assets({ root: project.root })] })
  expect(project.read(`dist/${output[1].fileName}`)).toBe('<svg><!-- \xa9 --></svg>')
})
