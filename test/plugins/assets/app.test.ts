import { describe, expect, test } from 'vitest'
import {
  BUILD_MODES,
  buildApp,
  createApp,
  FEATURE_DEV_MODES,
  FEATURE_MODES,
  openApp,
  runApp,
  startDev,
} from '../../support/app.ts'
import { openPage, resultOf } from '../../support/browser.ts'
import { importBuilt } from '../../support/bundle.ts'
import { allowedName } from '../../support/project.ts'
import { large, reporting, utf16 } from '../../support/samples.ts'
import { serveFolder } from '../../support/static-server.ts'

const ODD_NAME = allowedName("it's (a) 100% #1 ?.woff2")
const WORD = `const word = async (url) => (await fetchText(url)).replace(/_+$/, '')`
const svg = (body = '') => `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">${body}</svg>`

describe.each(FEATURE_MODES)('%s', (mode) => {
  test('imports, queries, attributes and new URL() give the files', async () => {
    const files = {
      'LOUD.PNG': large('loud'),
      [ODD_NAME]: large('odd'),
      '猫/é.mp4': large('cat'),
      'scene.gltf': large('scene'),
      'table.csv': 'a,b',
      'notes.md': utf16('línea\r\n</script>'),
      'blob.bin': Buffer.from([0, 255, 128]),
      'sheet.css': '.a { color: red }',
      'sprite.svg': svg('<g id="a"/>'),
      'icons/sun.png': large('sun'),
      'icons/moon.png': 'moon',
      'icons/two words.png': large('two'),
      'node_modules/pack/package.json': '{"name":"pack"}',
      'node_modules/pack/logo.png': large('pack'),
      'public/top.txt': 'top',
      'public/flags/fr.png': 'fr',
      'shadow.js': `const URL = 'mine'; export default () => URL + Math.random()`,
      'main.js': reporting(
        `import loud from './LOUD.PNG'
        import odd from "./${ODD_NAME}"
        import cat from '/猫/é.mp4?v=2'
        import scene from './scene.gltf'
        import table from './table.csv?url'
        import notes from './notes.md?raw'
        import blob from './blob.bin?bytes'
        import sheet from './sheet.css' with { type: 'text' }
        import sprite from './sprite.svg#a'
        import whole from './sprite.svg'
        import pack from 'pack/logo.png'
        import top from '/top.txt'
        import topText from '/top.txt?raw'
        import forced from './LOUD.PNG?inline'
        import shadow from './shadow.js'
        ${WORD}
        const icon = (name) => new URL(\`./icons/\${name}.png\`, import.meta.url)
        const versioned = (name, location) => new URL(\`icons/\${name}.png?v=\${location}\`, import.meta.url)
        const flag = (name) => new URL(\`/flags/\${name}.png\`, import.meta.url)
        // new URL('./missing.png', import.meta.url)
        const quoted = "new URL('./icons/sun.png', import.meta.url)"`,
        `{
          imported: await Promise.all([loud, odd, cat, scene, table, pack, top, forced].map(word)),
          suffixes: [cat.split('?')[1], sprite.split('.svg')[1], versioned('sun', 3).search, top, forced.slice(0, 15), whole.slice(0, 19)],
          contents: [notes, sheet, topText, blob instanceof Uint8Array, [...blob]],
          lazyBytes: [...(await import('./table.csv', { with: { type: 'bytes' } })).default],
          urls: await Promise.all([
            new URL('./icons/two%20words.png', import.meta.url), new URL('pack/logo.png', import.meta.url),
            new URL('/top.txt', import.meta.url), icon('sun'), icon('moon'), versioned('moon', 1), flag('fr'),
          ].map(word)),
          untouched: [quoted, icon('none').pathname.endsWith('/icons/none.png'), shadow().slice(0, 4)],
        }`,
      ),
    }
    const options = { base: '/app/', assetsInclude: ['**/*.gltf'] }
    expect(await runApp(mode, { files, dir: 'C# [1] é', options, at: '/app/' })).toEqual({
      imported: ['loud', 'odd', 'cat', 'scene', 'a,b', 'pack', 'top', 'loud'],
      suffixes: ['v=2', '#a', '?v=3', '/app/top.txt', 'data:image/png;', 'data:image/svg+xml,'],
      contents: ['línea\r\n</script>', '.a { color: red }', 'top', true, [0, 255, 128]],
      lazyBytes: [97, 44, 98],
      urls: ['two', 'pack', 'top', 'sun', 'moon', 'moon', 'fr'],
      untouched: ["new URL('./icons/sun.png', import.meta.url)", true, 'mine'],
    })
  })
})

describe.each(BUILD_MODES)('%s', (mode) => {
  const files = {
    'a.png': large('a'),
    'public/p.png': 'p',
    'main.js': reporting(
      `import a from './a.png'; import p from '/p.png'; ${WORD}`,
      '[a, p, await word(a), await word(p)]',
    ),
  }

  test('a relative base works below any path', async () => {
    const [a, p, ...words] = await runApp(mode, { files, options: { base: './' }, at: '/x/y/' })
    expect([new URL(a).pathname, new URL(p).pathname, words]).toEqual([
      expect.stringMatching(/^\/x\/y\/assets\/a-[\w-]+\.png$/),
      '/x/y/p.png',
      ['a', 'p'],
    ])
  })

  test('renderBuiltUrl sends assets to a CDN, and computes other URLs in the page', async () => {
    const project = createApp(files)
    const cdn = await serveFolder(project.path('dist'), { headers: { 'access-control-allow-origin': '*' } })
    const renderBuiltUrl = (name, { type }) => (type === 'asset' ? cdn + name : { runtime: `origin + '/${name}?x'` })
    await buildApp(project, { experimental: { renderBuiltUrl } }, mode)
    const site = await serveFolder(project.path('dist'))
    const [a, ...rest] = await resultOf(await openPage(site))
    expect([a.startsWith(`${cdn}assets/a-`), ...rest]).toEqual([true, `${site}p.png?x`, 'a', 'p'])
  })

  test("a server gets the client's URLs, and writes only the files that it reads", async () => {
    const project = createApp({
      ...files,
      'mail.txt': 'Dear',
      'server.js': `import { readFileSync } from 'node:fs'
        export { default as url } from './a.png'
        export const mail = readFileSync(new URL('./mail.txt', import.meta.url), 'utf8')`,
    })
    await buildApp(project, { base: '/app/' }, mode)
    const image = project.list().find((name) => name.startsWith('assets/a-'))
    project.write({ dist: null })
    await buildApp(project, { base: '/app/', build: { ssr: 'server.js', copyPublicDir: false } }, mode)
    expect({ ...(await importBuilt(project, 'dist/server.js')) }).toEqual({ url: `/app/${image}`, mail: 'Dear' })
    expect(project.list()).toEqual([expect.stringMatching(/^assets\/mail-/), 'server.js'])
  })

  test('the manifest lists the files of a chunk', async () => {
    const project = createApp(files)
    await buildApp(project, { build: { manifest: true } }, mode)
    const manifest = JSON.parse(project.read('dist/.vite/manifest.json'))
    expect(manifest['index.html'].assets).toEqual([manifest['a.png'].file])
  })
})

describe.each(FEATURE_DEV_MODES)('%s', (mode) => {
  test('an edited asset updates its importers without a reload', async () => {
    const { project, result, current } = await openApp(mode, {
      files: {
        'a.png': 'one',
        'b.png': 'uno',
        'c.txt': 'eins',
        'p/x.png': 'x',
        'main.js': `import { fetchText } from '/probes.js'
          import a from './a.png'
          import c from './c.txt?raw'
          const b = new URL('./b.png', import.meta.url)
          globalThis.first ??= a
          globalThis.result = [await fetchText(a), await fetchText(b), c, a !== first]
          import.meta.hot.accept()`,
      },
    })
    expect(await result()).toEqual(['one', 'uno', 'eins', false])
    project.write({ 'a.png': 'two' })
    await expect.poll(current).toEqual(['two', 'uno', 'eins', true])
    project.write({ 'b.png': 'dos' })
    await expect.poll(current).toEqual(['two', 'dos', 'eins', true])
    project.write({ 'c.txt': 'zwei' })
    await expect.poll(current).toEqual(['two', 'dos', 'zwei', true])
  })

  test("a server gets the client's URLs, and reads files where they lie", async () => {
    const project = createApp({
      'a b.png': 'a',
      'server.js': `import { readFileSync } from 'node:fs'
        export { default as url } from './a b.png'
        export const text = readFileSync(new URL('./a b.png', import.meta.url), 'utf8')`,
    })
    const { server } = await startDev(project, { base: '/app/' }, mode)
    expect({ ...(await server.ssrLoadModule('/server.js')) }).toEqual({ url: '/app/a%20b.png', text: 'a' })
  })
})
