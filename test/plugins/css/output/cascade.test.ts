import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { chunkNeeds } from '../../../../shared/chunks/needs.ts'
import { FEATURE_MODES, openApp } from '../../../support/app.ts'
import { seeded } from '../../../support/properties.ts'
import { reporting } from '../../../support/samples.ts'
import { buildCss, BUNDLERS, rank } from './support.ts'

describe.each(FEATURE_MODES)('the cascade in %s', (mode) => {
  test('follows import order across shared and lazy chunks', async () => {
    const app = await openApp(mode, {
      options: { build: { rollupOptions: { input: ['index.html', 'other.html'] } } },
      files: {
        'reset.css': `@layer first { .layered { z-index: 1 } } ${rank('early', 1)}`,
        'button.css': rank('early', 2) + rank('late', 1),
        'theme.css': rank('late', 2),
        'remote.css': '@import url("data:text/css,.layered%7Bz-index:2%7D") layer(second);',
        'local.css': '@layer zero { .hoisted { z-index: 1 } }',
        'imports.css': '@import url("data:text/css,.hoisted%7Bz-index:2%7D") layer(one);',
        'global.module.css': ':global(.bare) { z-index: 5 }',
        'button.js': `import './button.css'; export const button = Math.random()`,
        'other.html': `<script type="module">import { button } from './button.js'; console.log(button)</script>`,
        'before.css': rank('lazy', 1),
        'card.css': rank('lazy', 2),
        'card.js': `import './card.css'; export const card = Math.random()`,
        'base.module.css': '.base { z-index: 1; order: 7 }',
        'one.module.css': `.one { composes: base from './base.module.css'; z-index: 2 }`,
        'two.module.css': `.two { composes: base from './base.module.css'; z-index: 3 }`,
        'first.js': `import './before.css'; import { card } from './card.js'; import { computed } from './probes.js'
          export { one } from './one.module.css'; export const seen = computed('lazy', 'zIndex'); console.log(card)`,
        'second.js': `export { card } from './card.js'; export { two } from './two.module.css'`,
        'alone.css': rank('alone', 9),
        'main.js': reporting(
          `import './reset.css'; import './remote.css'; import { button } from './button.js'; import './theme.css'
          import './local.css'; import './imports.css'; import './global.module.css'
          const URL = button; globalThis.keep = [URL, URL]
          async function look() {
            const early = computed('lazy', 'zIndex')
            const { seen, one } = await import('./first.js')
            const { two } = await import('./second.js')
            await import('./alone.css')
            if (document.readyState != 'complete') await new Promise((done) => addEventListener('load', done))
            const names = ['early', 'late', 'bare', 'alone', one, two]
            return [early, seen, computed(one, 'order'), ...names.map((name) => computed(name, 'zIndex'))]
          }
          globalThis.layers = () => ['layered', 'hoisted'].map((name) => computed(name, 'zIndex'))`,
          'look()',
        ),
      },
    })
    expect(await app.result()).toEqual(['auto', '2', '7', '2', '2', '5', '9', '2', '3'])
    await expect.poll(() => app.page.evaluate('layers()')).toEqual(['2', '2'])
    expect(app.page.errors).toEqual([])
  })
})

/** Notes the stylesheets that a page would link for each entry. */
function noteEntries(linked) {
  let plugins
  return {
    name: 'note-entries',
    buildStart: (input) => void (plugins = input.plugins),
    generateBundle(output, files) {
      for (const file of Object.values(files)) {
        if (file.isEntry) linked[file.name] = chunkNeeds(plugins, output, file).allStylesheets
      }
    },
  }
}

describe.each(BUNDLERS)('runs on %s', (bundler) => {
  test('give each entry its own import order, whatever the graph', async () => {
    const modules = fc.array(fc.shuffledSubarray(['s0', 's1', 's2', 's3', 's4', 's5', 2, 3, 4, 5], { maxLength: 5 }), {
      minLength: 6,
      maxLength: 6,
    })
    const property = fc.asyncProperty(modules, async (imports) => {
      const files = Object.fromEntries([0, 1, 2, 3, 4, 5].map((n) => [`s${n}.css`, rank(`s${n}`, n)]))
      const edges = imports.map((list, own) => list.filter((other) => typeof other === 'string' || other > own))
      edges.forEach((list, own) => {
        const lines = list.map((other) => `import './${typeof other === 'string' ? `${other}.css` : `m${other}.js`}'`)
        files[`m${own}.js`] = [...lines, `console.log(${own})`].join('\n')
      })
      const expected = (own) => edges[own].flatMap((other) => (typeof other === 'string' ? other : expected(other)))
      const linked = {}
      const { read } = await buildCss(files, { bundler, input: ['m0.js', 'm1.js'], plugins: [noteEntries(linked)] })
      for (const entry of [0, 1]) {
        const applied = linked[`m${entry}`].map(read).join('').match(/s\d/g) ?? []
        expect(applied).toEqual([...new Set(expected(entry))])
      }
    })
    await fc.assert(property, seeded(25))
  })

  test('are not split by a lazy chunk that imports loaded sheets in another order', async () => {
    const { files } = await buildCss(
      {
        'a.css': rank('a', 1),
        'b.css': rank('b', 1),
        'c.css': rank('c', 1),
        'lazy.js': `import './b.css'; import './c.css'; import './a.css'; console.log(1)`,
        'main.js': `import './a.css'; import './b.css'; import('./lazy.js')`,
      },
      { bundler, preserveEntrySignatures: false },
    )
    expect(files).toEqual(['lazy.css', 'lazy.js', 'main.css', 'main.js'])
  })

  test('give way to chunk order, with a warning, where they would be too many', async () => {
    const names = Array.from({ length: 30 }, (_, index) => `s${index}`)
    const importing = (list) => `${list.map((name) => `import './${name}.css'`).join('\n')}\nconsole.log(1)`
    const { files, warnings } = await buildCss(
      {
        ...Object.fromEntries(names.map((name) => [`${name}.css`, rank(name, 1)])),
        'a.js': importing(names),
        'b.js': importing(names.toReversed()),
      },
      { bundler, input: ['a.js', 'b.js'] },
    )
    expect(files.filter((name) => name.endsWith('.css'))).toHaveLength(1)
    expect(warnings.join()).toContain(
      'Keeping the import order of the CSS of "a", "b" would take over 24 more files, so the CSS of shared chunks comes first.',
    )
  })
})
