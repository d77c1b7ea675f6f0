import css from 'rollup-preset-web/css'
import env from 'rollup-preset-web/env'
import html from 'rollup-preset-web/html'
import { describe, expect, test } from 'vitest'
import { htmlPage, large, reporting, utf16 } from '../../support/samples.ts'
import { BASE, COMMANDS, openInVite } from './support.ts'

const style = (name, value) => `.${name} { z-index: ${value} }`
const ranks = (...names) => `${JSON.stringify(names)}.map((name) => computed(name, 'zIndex'))`
const rankOf = (page, name) => page.evaluate(`rank(${name})`).catch(() => undefined)
const RANK = `globalThis.rank = (name) => computed(name, 'zIndex')`

describe.each(COMMANDS)('alone in vite %s', (command) => {
  test('css reads UTF-16, makes sheets, and has Vite link and preload its stylesheets', async () => {
    const files = {
      'index.html': htmlPage(`<link rel="stylesheet" href="/linked.scss"><style>${style('page', 1)}</style>`),
      'linked.scss': style('linked', '1 + 1'),
      'wide.css': utf16(`@import '@styles/part.css'; .wide { z-index: 3; background: url(./a.png) }`),
      'styles/part.css': style('part', 4),
      'lazy.css': style('lazy', '5'),
      'only.css': style('only', '6'),
      'left.css': style('left', 7),
      'a.module.scss': style('the-box', '$rank'),
      'sheet.css': style('sheet', 9),
      'a.png': large('a'),
      'lazy.js': `import './lazy.css'; export default 1`,
      'main.js': reporting(
        `import './wide.css'; import './left.css'; import classes from './a.module.scss'
        import sheet from './sheet.css' with { type: 'css' }; import text from './linked.scss?inline'
        import url from './sheet.css?url'
        document.adoptedStyleSheets = [sheet]; globalThis.classes = classes; ${RANK}`,
        `(await import('./lazy.js'), await import('./only.css'), {
          ranks: [...${ranks('page', 'linked', 'wide', 'part', 'lazy', 'only', 'left')}, rank(classes.theBox), rank('sheet')],
          image: (await fetchText(cssUrls(computed('wide', 'backgroundImage'))[0]))[0], text, linked: await fetchText(url),
          links: [...document.querySelectorAll('link[rel=stylesheet]')].map(({ href }) => href) })`,
      ),
    }
    const config = {
      plugins: [css({ exclude: 'left.css' })],
      resolve: { alias: { '@styles': '/styles' } },
      css: {
        modules: { localsConvention: 'camelCase' },
        preprocessorOptions: { scss: { additionalData: '$rank: 8;' } },
      },
    }
    const app = await openInVite(command, { files, config })
    const { links, ...result } = await app.result()
    expect(result).toEqual({
      ranks: [...'123456789'],
      image: 'a',
      text: expect.stringMatching(/z-index: ?2/),
      linked: expect.stringMatching(/^\.sheet/),
    })
    expect([links, app.warnings, app.page.errors]).toEqual([[...new Set(links)], [], []])
    if (command === 'build') return

    const edits = [
      ['styles/part.css', 'part', '"part"'],
      ['linked.scss', 'linked', '"linked"'],
      ['a.module.scss', 'the-box', 'classes.theBox'],
      ['sheet.css', 'sheet', '"sheet"'],
    ]
    for (const [file, name, expression] of edits) {
      app.project.write({ [file]: style(name, 20) })
      await expect.poll(() => rankOf(app.page, expression), { message: file }).toBe('20')
      // The text of one and the URL of another are imported too, which nothing accepts.
      if (name === 'part') expect(await app.wasReloaded()).toBe(false)
    }
  })

  test.each([true, false])('css links its stylesheets once with cssCodeSplit: %s', async (cssCodeSplit) => {
    const files = {
      'a.module.css': utf16(style('a', 1)),
      'main.js': reporting(
        `import { a } from './a.module.css'; globalThis.a = a; ${RANK}`,
        `[rank(a), document.styleSheets.length]`,
      ),
    }
    const app = await openInVite(command, { files, config: { plugins: [css()], build: { cssCodeSplit } } })
    expect(await app.result()).toEqual(['1', 1])
    if (command === 'build') return
    app.project.write({ 'a.module.css': utf16(style('a', 2)) })
    await expect.poll(() => rankOf(app.page, 'a')).toBe('2')
    expect(await app.wasReloaded()).toBe(false)
  })

  test('env takes the mode, prefix and constants of the config, and escapes values in pages', async () => {
    const files = {
      'settings/.env.staging': utf16('APP_WORD="<b>é</b>"\nSECRET=1'),
      'index.html': htmlPage('', '<p>%APP_WORD%</p>'),
      'values.ts': `export const values: unknown[] = [import.meta.env.APP_WORD, import.meta.env.APP_UNSET, __MARK__]`,
      'main.js': reporting(
        `import { values } from './values.ts'`,
        `{ values, env: import.meta.env, text: document.querySelector('p').textContent, hot: Boolean(import.meta.hot) }`,
      ),
    }
    const config = {
      plugins: [env({ envRequired: ['APP_WORD'] })],
      mode: 'staging',
      envDir: 'settings',
      envPrefix: 'APP_',
      define: { __MARK__: '"!"' },
    }
    const app = await openInVite(command, { files, config })
    const isDev = command === 'serve'
    expect(await app.result()).toEqual({
      values: ['<b>é</b>', undefined, '!'],
      env: { APP_WORD: '<b>é</b>', BASE_URL: BASE, MODE: 'staging', DEV: isDev, PROD: !isDev, SSR: false },
      text: '<b>é</b>',
      hot: isDev,
    })
    expect(app.warnings).toEqual([expect.stringContaining('APP_UNSET')])
    if (!isDev) return
    app.project.write({ 'settings/.env.staging': 'APP_WORD=new' })
    await expect.poll(app.current).toMatchObject({ text: 'new', values: ['new', undefined, '!'] })
  })

  test('env stops Vite when a required variable is missing', async () => {
    const config = { plugins: [env({ envRequired: ['VITE_API'] })] }
    await expect(openInVite(command, { files: { 'main.js': '' }, config })).rejects.toThrow(
      'The required variable VITE_API is not set.',
    )
  })

  test("html puts pages at chosen paths, with Vite's stylesheets and other plugins' tags", async () => {
    const page = (title) => `<!doctype html><html><head><title>${title}</title>
      <link rel="stylesheet" href="./linked.scss"><style>${style('page', 1)}</style></head>
      <body><img src="./a.png"><script type="module">import '/main.js'; globalThis.inline = true</script></body></html>`
    const files = {
      'index.html': htmlPage(),
      'src/about.html': page('%VITE_TITLE%'),
      'src/linked.scss': style('linked', '1 + 1'),
      'src/a.png': large('a'),
      '.env': 'VITE_TITLE=About',
      'a.css': style('a', 3),
      'main.js': reporting(
        `import './a.css'`,
        `{ ranks: ${ranks('page', 'linked', 'a')}, inline: await Promise.resolve().then(() => globalThis.inline),
          title: document.title, tags: document.querySelectorAll('meta[name=added]').length,
          image: (await fetchText(document.images[0].src))[0] }`,
      ),
    }
    const tagger = { name: 'tagger', transformIndexHtml: () => [{ tag: 'meta', attrs: { name: 'added' } }] }
    const config = { plugins: [html({ pages: { 'about/index.html': 'src/about.html' } }), tagger] }
    const app = await openInVite(command, { files, config, path: 'about/' })
    expect(await app.result()).toEqual({ ranks: [...'123'], inline: true, title: 'About', tags: 1, image: 'a' })
    expect([app.warnings, app.page.errors]).toEqual([[], []])
    if (command === 'build') {
      expect(app.project.list().filter((name) => name.endsWith('.html'))).toEqual(['about/index.html', 'index.html'])
      return
    }
    app.project.write({ 'src/about.html': page('Edited') })
    await expect.poll(app.current).toMatchObject({ title: 'Edited' })
  })
})
