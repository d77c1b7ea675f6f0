import { pathToFileURL } from 'node:url'
import { describe, expect, it } from 'vitest'
import { BUILD_MODES, FEATURE_MODES, openApp, runApp, buildApp, createApp } from '../../support/app.ts'
import { openPage, resultOf } from '../../support/browser.ts'
import { gate } from '../../support/gate.ts'
import { allowedName, ON_WINE } from '../../support/project.ts'
import { htmlPage, large, reporting } from '../../support/samples.ts'

const logs = (word) => `(globalThis.order ??= []).push('${word}')`
const REMOTE = 'data:text/javascript,'

describe.each(FEATURE_MODES)('a page (%s)', (mode) => {
  it('reaches the file of every element and attribute, under a base', async () => {
    const uses = [
      ['audio', 'src'],
      ['embed', 'src'],
      ['img', 'src'],
      ['input', 'src'],
      ['link', 'href'],
      ['object', 'data'],
      ['source', 'src'],
      ['track', 'src'],
      ['video', 'src'],
      ['video', 'poster'],
      ['my-icon', 'data-Dark'],
    ]
    const markup = uses.map(([tag, name]) => `<${tag} data-read="${name}" ${name}="./in%20%231/é&amp;.png"></${tag}>`)
    const body = `<template>${markup.join('')}
      <svg><use data-read="xlink:href" xlink:href="/a.png#x"/><image data-read="href" href="@pics/a.png"/></svg>
      <meta data-read="content" property="og:image" content="/a.png"><img data-read="src" src="/public.txt?v=1">
      </template>
      <p id="styled" style="background: image-set('a.png' 1x), url(/public.txt)"></p>
      <picture><source media="not all" srcset="a.png 1x, in%20%231/é&.png 2x, //cdn.test/w_1,h_2/b.png 3x"></picture>
      <noscript><img src="a.png"></noscript><meta name="description" content="a.png"><img vite-ignore data-src="x" alt="a.png">`
    const result = await runApp(mode, {
      dir: 'C# (old) [1]',
      at: '/my site/',
      options: ({ root }) => ({
        base: '/my site/',
        resolve: { alias: { '@pics': root } },
        html: { additionalAssetSources: { 'my-icon': { srcAttributes: ['data-Dark'] } } },
      }),
      files: {
        'a.png': large('one'),
        'in #1/é&.png': large('two'),
        'public/public.txt': 'pub',
        'index.html': htmlPage('', body),
        'main.js': reporting(
          `const $ = (selector) => document.querySelector(selector)
          const read = (urls) => Promise.all(urls.map(async (url) => (await fetchText(url)).slice(0, 3)))
          const candidates = $('picture source').srcset.match(/[^ ,]\\S*(?= \\dx)/g)`,
          `({
            attributes: await read([...$('template').content.querySelectorAll('[data-read]')].map((e) => e.getAttribute(e.dataset.read))),
            style: await read(cssUrls(getComputedStyle(styled).backgroundImage)),
            srcset: [...(await read(candidates.slice(0, 2))), candidates[2]],
            noscript: await read([/src="(.*?)"/.exec($('noscript').textContent)[1]]),
            untouched: [$('[name=description]').content, $('[alt]').outerHTML],
          })`,
        ),
      },
    })
    expect(result).toEqual({
      attributes: [...uses.map(() => 'two'), 'one', 'one', 'one', 'pub'],
      style: ['one', 'pub'],
      srcset: ['one', 'two', '//cdn.test/w_1,h_2/b.png'],
      noscript: ['one'],
      untouched: ['a.png', '<img data-src="x" alt="a.png">'],
    })
  })

  it('runs its scripts in their order, with their attributes and after its import map', async () => {
    const head = `<script type="module" id="first" data-theme="dark" src="./first.js"></script>
      <script defer src="classic.js"></script>
      <script type="module">import word from './word.js'; order.push(word)</script>
      <script type="module" src="${REMOTE}order.push('remote')"></script>
      <script type="module" src="/public.js"></script>
      <script type="module" id="last" src="last.js"></script>
      <script type="module" async src="async.js"></script>
      <script type="importmap">{ "imports": { "mapped": "${REMOTE}order.push('mapped')" } }</script>`
    const result = await runApp(mode, {
      files: {
        'package.json': '{"type":"module","sideEffects":false}',
        'first.js': logs('first'),
        'classic.js': logs('classic'),
        'word.js': `export default 'inline'`,
        'public/public.js': `import 'mapped'; ${logs('public')}`,
        'last.js': logs('last'),
        'inert.js': logs('inert'),
        'async.js': `globalThis.ranAsync = true; dispatchEvent(new Event('async'))`,
        'index.html': htmlPage(head, '<template><script type="module" src="inert.js"></script></template>'),
        'main.js': reporting(
          '',
          `[order, first.dataset.theme, last.type, document.querySelectorAll('script[async]').length,
            globalThis.ranAsync ?? await new Promise((done) => addEventListener('async', () => done(true)))]`,
        ),
      },
    })
    expect(result).toEqual([
      ['first', 'classic', 'inline', 'remote', 'mapped', 'public', 'last'],
      'dark',
      'module',
      1,
      true,
    ])
  })

  it('runs its own script ahead of one that it shares with another page', async () => {
    const result = await runApp(mode, {
      options: { html: { pages: '*.html' } },
      files: {
        'index.html': htmlPage(`<script type="module">globalThis.settings = 'set'</script>`),
        'other.html': htmlPage(),
        'main.js': `globalThis.result = globalThis.settings ?? 'too early'`,
      },
    })
    expect(result).toBe('set')
  })

  it('keeps the cascade of its links, styles and scripts', async () => {
    const rules = (rank, ...names) => `${names.map((name) => `.${name}`).join(',')} { z-index: ${rank} }`
    const head = `<link rel="stylesheet" href="first.scss">
      <style>@import './imported.css'; ${rules(2, 'b', 'c', 'd', 'e')} .pic { background: url(a.png) }</style>
      <link rel="stylesheet" href="print.css" media="print"><link rel="stylesheet" href="/last.css">`
    const result = await runApp(mode, {
      files: {
        'a.png': large('pic'),
        'first.scss': `$rank: 1; ${rules('$rank', 'a', 'b', 'c', 'd', 'e')}`,
        'imported.css': `.f { z-index: 6 } .f::after { content: '</style>' }`,
        'print.css': rules(9, 'a'),
        'last.css': rules(3, 'c', 'd', 'e'),
        'script.css': rules(4, 'd', 'e'),
        'body.css': rules(5, 'e'),
        'index.html': htmlPage(head, '<link rel="stylesheet" href="body.css">'),
        'main.js': reporting(
          `import './script.css'`,
          `[[...'abcdef'].map((name) => computed(name, 'zIndex')).join(''), (await fetchText(cssUrls(computed('pic', 'backgroundImage'))[0])).slice(0, 3)]`,
        ),
      },
    })
    expect(result).toEqual(['123456', 'pic'])
  })

  it("passes through other plugins' hooks, and works under a CSP with a nonce", async () => {
    const policy = `<meta http-equiv="Content-Security-Policy" content="script-src 'nonce-N0' 'strict-dynamic'; style-src 'nonce-N0'">`
    const script = (code, attrs) => [{ tag: 'script', attrs, children: code, injectTo: 'head' }]
    const plugins = [
      { name: 'post', enforce: 'post', transformIndexHtml: { order: 'post', handler: () => script(logs('post')) } },
      { name: 'normal', transformIndexHtml: (_, { path }) => script(logs(path), { type: 'module' }) },
      {
        name: 'pre',
        transformIndexHtml: {
          order: 'pre',
          handler: (html) => ({
            html: html.replace('OLD', 'new'),
            tags: script(`import './added.ts'`, { type: 'module' }),
          }),
        },
      },
    ]
    const { result, page } = await openApp(mode, {
      options: { plugins, html: { cspNonce: 'N0' } },
      files: {
        'added.ts': `const word: string = 'pre'; (globalThis.order ??= []).push(word)`,
        'b.css': '.b { z-index: 2 }',
        'index.html': htmlPage(`${policy}<title>OLD</title><style>.a { z-index: 1 }</style>`),
        'main.js': reporting(
          `import './b.css'`,
          `[order, document.title, computed('a', 'zIndex'), computed('b', 'zIndex'), document.querySelector('meta[property=csp-nonce]').nonce]`,
        ),
      },
    })
    expect(await result()).toEqual([['post', 'pre', '/index.html'], 'new', '1', '2', 'N0'])
    expect(page.errors).toEqual([])
  })

  it('gives an inline script every feature that a file has', async () => {
    const code = reporting(
      `import './a.css'`,
      `[Object.keys(import.meta.glob('./parts/*.js')), (await import('./parts/a.js')).default, import.meta.env.SSR,
        (await fetchText(new URL('./a.png', import.meta.url))).slice(0, 3), computed('a', 'zIndex')]`,
    )
    const files = {
      [`sub/${allowedName('what?.html')}`]: `<body><script type="module">${code}</script>`,
      'sub/parts/a.js': `export default 'lazy'`,
      'sub/a.png': large('pic'),
      'sub/a.css': '.a { z-index: 1 }',
    }
    const result = await runApp(mode, {
      files,
      path: `sub/${encodeURIComponent(allowedName('what?.html'))}`,
      options: { html: { pages: 'sub/*.html' } },
    })
    expect(result).toEqual([['./parts/a.js'], 'lazy', false, 'pic', '1'])
  })

  it('is served at the path that `pages` maps it to', async () => {
    const source = `<meta charset="windows-1252"><title>caf\xe9</title><img src="a.png"><script type="module" src="./go.js"></script>`
    const result = await runApp(mode, {
      path: 'docs/über/',
      options: { base: './', html: { pages: { 'docs/über/index.html': 'src/about #1.html' } } },
      files: {
        'index.html': 'not built',
        'src/about #1.html': Buffer.from(source, 'latin1'),
        'src/a.png': large('pic'),
        'src/go.js': reporting('', `[document.title, (await fetchText(document.images[0].src)).slice(0, 3)]`),
      },
    })
    expect(result).toEqual(['café', 'pic'])
  })
})

describe.each(BUILD_MODES)('critical CSS (%s)', (mode) => {
  it('styles the markup before the stylesheet arrives, and applies the rest afterwards', async () => {
    const policy = `<meta http-equiv="Content-Security-Policy" content="script-src 'nonce-N0' 'strict-dynamic'; style-src 'nonce-N0'">`
    const { page, project } = await openApp(mode, {
      options: { base: './', html: { criticalCss: true, cspNonce: 'N0' } },
      files: {
        'a.png': large('pic'),
        'a.css': '.shown { z-index: 1; background: url(a.png) } .later { z-index: 2 }',
        'index.html': htmlPage(`${policy}<link rel="stylesheet" href="a.css">`, `<P CLASS='shown'>&copy;`),
        'main.js': `import * as probes from './probes.js'; Object.assign(globalThis, probes)`,
      },
    })
    expect(project.read('dist/index.html')).toContain(`<P CLASS='shown'>&copy;`)
    const { opened: held, open: release } = gate()
    await page.route('**/*.css', (route) => held.then(() => route.continue()))
    await page.reload({ waitUntil: 'domcontentloaded' })
    const ranks = () => page.evaluate(`[computed('shown', 'zIndex'), computed('later', 'zIndex')]`)
    expect(await ranks()).toEqual(['1', 'auto'])
    expect(await page.evaluate(`fetchText(cssUrls(computed('shown', 'backgroundImage'))[0])`)).toBe(large('pic'))
    release()
    await expect.poll(ranks).toEqual(['1', '2'])
    expect(page.errors).toEqual([])
  })
})

it.each(FEATURE_MODES)('%s: a page may be named .htm', async (mode) => {
  const files = {
    'value.ts': `export const value: string = 'typed'`,
    'old.htm': `<script type="module">import { value } from './value'; globalThis.result = value</script>`,
  }
  const options = { build: { rollupOptions: { input: 'old.htm' } } }
  expect(await runApp(mode, { files, options, path: 'old.htm' })).toBe('typed')
})

it.each(BUILD_MODES)('%s: a tag that is left open gets a warning, and a template of a server none', async (mode) => {
  const project = createApp({ 'index.html': '<p <%= a %>></p>\n<p class=note Hello</p>\n<a href="' })
  const { warnings } = await buildApp(project, {}, mode)
  expect(warnings.filter((text) => text.includes('still open'))).toEqual([
    expect.stringContaining('index.html:2:'),
    expect.stringContaining('index.html:3:'),
  ])
})

describe('import() in an inline classic script', () => {
  const files = {
    'index.html': `<body><script>import('./banner.js').then((all) => { globalThis.result = all.read() })</script>`,
    'banner.js': `import './banner.css'; export const read = () => getComputedStyle(document.body).order`,
    'banner.css': 'body { order: 3 }',
  }

  it.each(FEATURE_MODES)('%s: loads a file of the project with its styles', async (mode) => {
    expect(await runApp(mode, { files })).toBe('3')
  })

  it.each(BUILD_MODES)('%s: follows a relative base', async (mode) => {
    expect(await runApp(mode, { files, options: { base: './' }, at: '/deep/' })).toBe('3')
  })

  it.each(BUILD_MODES)('%s: gets a warning where the output is one script', async (mode) => {
    const options = { build: { rollupOptions: { output: { format: 'iife' } } } }
    const { warnings } = await buildApp(createApp(files), options, mode)
    expect(warnings.join()).toContain('"./banner.js" is not in the build')
  })
})

describe.each(BUILD_MODES)('a page that is opened from disk (%s)', (mode) => {
  const files = {
    'index.html': `<!doctype html><head><script type="module" id="a" src="/main.js"></script>
      <script type="module" id="b" src="/other.js"></script></head><body><p>text</p></body>`,
    'main.js': `import './a.css'; globalThis.runs = (globalThis.runs ?? 0) + 1`,
    'other.js': `globalThis.result = getComputedStyle(document.querySelector('p')).order`,
    'a.css': 'p { order: 2 }',
  }
  const inliner = {
    name: 'inliner',
    enforce: 'post',
    generateBundle(_output, bundle) {
      const { code } = Object.values(bundle).find(({ type }) => type === 'chunk')
      bundle['index.html'].source = bundle['index.html'].source.replace(/ src="[^"]*"([^>]*>)/, (_, end) => end + code)
      bundle['index.html'].source = bundle['index.html'].source.replace(/ src="[^"]*"/, '')
    },
  }

  it.each([
    ['iife', { cssCodeSplit: false }, []],
    ['umd', {}, []],
    ['iife', {}, [inliner]],
  ])('runs once, when it has been read, as %s with %j', async (format, build, plugins) => {
    const project = createApp(files)
    await buildApp(project, { base: './', plugins, build: { ...build, rollupOptions: { output: { format } } } }, mode)
    const { href } = pathToFileURL(project.path('dist/index.html'))
    // The browser runs outside Wine, whose drive Z: is the whole disk.
    const page = await openPage(ON_WINE ? href.replace('/Z:', '') : href)
    expect(await resultOf(page)).toBe('2')
    expect(await page.evaluate('runs')).toBe(1)
  })
})
