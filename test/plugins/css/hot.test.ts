import { describe, expect, test } from 'vitest'
import { createApp, FEATURE_DEV_MODES, openApp, startDev } from '../../support/app.ts'
import { htmlPage } from '../../support/samples.ts'
import { LISTING_CONFIG } from './compiling.ts'

/** A main.js that keeps reporting `expression`, and how often the page has loaded. */
const watching = (setup, expression) => `import { computed, cssUrls } from '/probes.js'
${setup}
const loads = (sessionStorage.loads = Number(sessionStorage.loads ?? 0) + 1)
setInterval(() => { globalThis.result = { loads, ...${expression} } }, 20)`

async function openEditable(mode, app) {
  const opened = await openApp(mode, app)
  await opened.result()
  const edit = async (changes, expected) => {
    opened.project.write(changes)
    await expect.poll(opened.current).toMatchObject({ loads: 1, ...expected })
  }
  return { ...opened, edit }
}

describe.each(FEATURE_DEV_MODES)('%s', (mode) => {
  test('an edit of a stylesheet or of anything in it restyles without a reload', async () => {
    const names = ['plain', 'imported', 'partial', 'linked', 'counted', 'order']
    const { edit, page } = await openEditable(mode, {
      files: {
        'index.html': htmlPage('<link rel="stylesheet" href="/linked.scss">'),
        'linked.scss': `@use './part'; .linked { z-index: part.$n }`,
        'plain.css': `@import './imported.css'; .plain, .order { z-index: 1 }`,
        'imported.css': '.imported { z-index: 1 }',
        'later.scss': `@use './part'; .partial { z-index: part.$n } .order { z-index: 9 } .counted { z-index: count; mask-image: url(x.svg) }`,
        '_part.scss': '$n: 1;',
        'x.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>',
        'postcss.config.js': LISTING_CONFIG,
        'list/1.txt': '1',
        'main.js': watching(
          `import './imported.css'; import './plain.css'; import './later.scss'`,
          `{ ${names.map((name) => `${name}: computed('${name}', 'zIndex')`)}, mask: computed('counted', 'maskImage') }`,
        ),
      },
    })
    await edit({ 'plain.css': `@import './imported.css'; .plain, .order { z-index: 2 }` }, { plain: '2', order: '9' })
    await edit({ 'imported.css': '.imported { z-index: 3 }' }, { imported: '3' })
    await edit({ '_part.scss': '$n: 4;' }, { partial: '4', linked: '4' })
    await edit({ 'list/2.txt': '2' }, { counted: '3' })
    await edit({ 'list/1.txt': '5' }, { counted: '7' })
    await edit(
      { 'x.svg': '<svg xmlns="http://www.w3.org/2000/svg"></svg>' },
      { mask: expect.stringMatching(/x\.svg\?v=\d+/) },
    )
    expect(page.errors).toEqual([])
  })

  test('importers of a CSS module run again only when its names change', async () => {
    const card = (imports) => `${imports}\nimport names from './card.module.css'
      globalThis.card = names.card; globalThis.runs = (globalThis.runs ?? 0) + 1; import.meta.hot.accept()`
    const { edit } = await openEditable(mode, {
      files: {
        'card.js': card(`import './extra.css'`),
        'extra.css': '.extra { z-index: 1 }',
        'card.module.css': `@value n from './base.module.css'; .card { composes: base from './base.module.css'; z-index: 1 }`,
        'base.module.css': '@value n: 1; .base { order: 1 }',
        'main.js': watching(
          `import './card.js'`,
          `{ runs, z: computed(card, 'zIndex'), order: computed(card, 'order'), extra: computed('extra', 'zIndex') }`,
        ),
      },
    })
    await edit(
      {
        'card.module.css': `@value n from './base.module.css'; .card { composes: base from './base.module.css'; z-index: 2 }`,
      },
      { z: '2', runs: 1 },
    )
    await edit({ 'base.module.css': '@value n: 1; .base { order: 2 }' }, { order: '2', runs: 1 })
    await edit(
      { 'base.module.css': '@value n: 1; .more { order: 3 } .base { composes: more }' },
      { order: '3', runs: 2 },
    )
    await edit({ 'card.js': card('') }, { extra: 'auto', runs: 3 })
  })

  test('a stylesheet recovers when its missing or broken import is mended', async () => {
    const { edit, page, project } = await openEditable(mode, {
      files: {
        'a.scss': '.a { z-index: 1 }',
        'main.js': watching(`import './a.scss'`, `{ a: computed('a', 'zIndex') }`),
      },
    })
    project.write({ 'a.scss': `@use './part';` })
    await page.getByText('Cannot find the stylesheet').first().waitFor()
    project.write({ '_part.scss': '.a { z-index: $gone }' })
    await page.getByText('Undefined variable').first().waitFor()
    await edit({ '_part.scss': '.a { z-index: 2 }' }, { a: '2', loads: expect.any(Number) })
  })

  test('styles in a shadow root and stylesheet objects are updated in place', async () => {
    const { edit } = await openEditable(mode, {
      options: { css: { styleTarget: 'place.js' } },
      files: {
        'place.js': `export const shadow = document.body.appendChild(document.createElement('div')).attachShadow({ mode: 'open' })
          export default (style) => shadow.append(style)`,
        'a.css': 'p { z-index: 1 }',
        'sheet.css': 'p { order: 1 }',
        'main.js': watching(
          `import './a.css'; import sheet from './sheet.css' with { type: 'css' }; import { shadow } from './place.js'
          shadow.adoptedStyleSheets = [sheet]
          const look = getComputedStyle(shadow.appendChild(document.createElement('p')))`,
          `{ z: look.zIndex, order: look.order, elements: shadow.querySelectorAll('style').length }`,
        ),
      },
    })
    await edit({ 'a.css': 'p { z-index: 2 }' }, { z: '2', elements: 1 })
    await edit({ 'sheet.css': 'p { order: 2 }' }, { order: '2' })
    await edit({ 'sheet.css': 'p { order: 3 }' }, { order: '3' })
  })
})

describe.each(FEATURE_DEV_MODES.slice(0, 1))('the %s server', (mode) => {
  test('keeps the types of every CSS module current', async () => {
    const project = createApp({ 'a.module.css': '.a {}' })
    await startDev(project, { css: { modules: { dts: true } } }, mode)
    const types = () => project.exists('a.module.css.d.ts') && project.read('a.module.css.d.ts')
    await expect.poll(types).toContain('readonly "a"')
    project.write({ 'a.module.css': '.b {}' })
    await expect.poll(types).toContain('readonly "b"')
    project.write({ 'a.module.css': null })
    await expect.poll(types).toBe(false)
  })

  test('sends a link plain CSS, with a map if devSourcemap is set', async () => {
    const project = createApp({ 'a.scss': `@use './part';`, '_part.scss': '.a { top: 0 }' })
    const { url } = await startDev(project, { css: { devSourcemap: true } }, mode)
    const response = await fetch(`${url}a.scss`, { headers: { accept: 'text/css' } })
    expect(response.headers.get('content-type')).toContain('text/css')
    const [[, map], ...others] = (await response.text()).matchAll(/sourceMappingURL=\S*base64,(\S+)/g)
    expect([JSON.parse(atob(map)).sources, others]).toEqual([[project.id('_part.scss')], []])
  })

  test('gives a server the client’s names, and the styles to collect', async () => {
    const project = createApp({ 'a.module.css': '.a { mask: url(./x.png) }', 'x.png': 'x' })
    const { server } = await startDev(project, { base: '/app/' }, mode)
    const [client, ssr] = await Promise.all(
      ['client', 'ssr'].map(async (name) => {
        const { code } = await server.environments[name].transformRequest('/a.module.css')
        return {
          code,
          style: server.environments[name].pluginContainer.getModuleInfo(project.id('a.module.css')).meta['web:css'],
        }
      }),
    )
    expect(ssr.style.css).toMatch(/^\._a_\w+ \{ mask: url\("\/app\/x\.png"\) \}$/)
    expect(ssr.style).toEqual(client.style)
    expect(ssr.code).not.toContain('updateStyle')
  })
})
