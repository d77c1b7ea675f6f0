import { describe, expect, test } from 'vitest'
import { FEATURE_MODES, runApp } from '../../support/app.ts'
import { htmlPage, large, reporting, utf16 } from '../../support/samples.ts'

describe.each(FEATURE_MODES)('%s', (mode) => {
  test('every kind of stylesheet applies, in import order, with URLs that load', async () => {
    const files = {
      'index.html': htmlPage('<link rel="stylesheet" href="/linked.scss"><style>@import "./sub/page.css";</style>'),
      'linked.scss': '$n: 7; .linked { z-index: $n }',
      'sub/page.css': '.page { z-index: 8 }',
      'first.css': `@import './sub/é #1.css'; .order { z-index: 1 }`.replace('#', '%23'),
      'sub/é #1.css': utf16('.pictures { background-image: url("a b.png"), url(/public.png) }'),
      'sub/a b.png': large('own'),
      'public/public.png': 'pub',
      'second.less': '@n: 2; .order { z-index: @n }',
      'base.module.scss': '.base { z-index: 3; order: 3 }',
      'card.module.css': `@value n from './values.css'; .big-card { composes: base from './base.module.scss'; z-index: n }`,
      'values.css': '@value n: 4;',
      'main.js': reporting(
        `import './first.css'; import './second.less'; import { bigCard } from './card.module.css'
        import base from './base.module.scss'`,
        `({
          layers: ['linked', 'page', 'order', base.base, bigCard].map((name) => computed(name, 'zIndex')),
          composed: computed(bigCard, 'order'),
          pictures: (await Promise.all(cssUrls(computed('pictures', 'backgroundImage')).map(fetchText))).map((text) => text.slice(0, 3)),
        })`,
      ),
    }
    const options = { base: '/app/', css: { modules: { localsConvention: 'camelCaseOnly' } } }
    expect(await runApp(mode, { files, options, at: '/app/', dir: 'C# (ü)' })).toEqual({
      layers: ['7', '8', '2', '3', '4'],
      composed: '3',
      pictures: ['own', 'pub'],
    })
  })

  test('a stylesheet can be had as text, source, URL or object, and is then not applied', async () => {
    const files = {
      'a.scss': '$n: 5; .a { z-index: $n; background-image: url(./a.png) }',
      'a.png': large('pic'),
      'main.js': reporting(
        `import text from './a.scss?inline'; import source from './a.scss?raw'; import url from './a.scss?url'
        import sheet from './a.scss' with { type: 'css' }`,
        `({
          applied: computed('a', 'zIndex'),
          compiled: [text, await fetchText(url)].map((css) => /z-index: ?5/.test(css)),
          source: source.slice(0, 6),
          same: (await import('./a.scss', { with: { type: 'css' } })).default === sheet,
          adopted: (document.adoptedStyleSheets = [sheet], computed('a', 'zIndex')),
          picture: (await fetchText(cssUrls(computed('a', 'backgroundImage'))[0])).slice(0, 3),
        })`,
      ),
    }
    expect(await runApp(mode, { files })).toEqual({
      applied: 'auto',
      compiled: [true, true],
      source: '$n: 5;',
      same: true,
      adopted: '5',
      picture: 'pic',
    })
  })

  test('styleTarget puts imported styles into a shadow root', async () => {
    const files = {
      'shadow.js': `export default document.body.appendChild(document.createElement('div')).attachShadow({ mode: 'open' })`,
      'a.css': 'p { z-index: 1; order: 1 }',
      'b.module.css': `.b { composes: c from './c.module.css'; z-index: 3 }`,
      'c.module.css': '.c { z-index: 2; order: 2 }',
      'main.js': reporting(
        `import './a.css'; import { b } from './b.module.css'; import shadow from './shadow.js'
        const look = (parent, className) => {
          const { zIndex, order } = getComputedStyle(parent.appendChild(Object.assign(document.createElement('p'), { className })))
          return [zIndex, order]
        }`,
        `[look(shadow, ''), look(shadow, b), look(document.body, b)]`,
      ),
    }
    const options = { css: { styleTarget: './shadow.js' } }
    expect(await runApp(mode, { files, options })).toEqual([
      ['1', '1'],
      ['3', '2'],
      ['auto', '0'],
    ])
  })
})
