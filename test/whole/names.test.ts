import { describe, expect, test } from 'vitest'
import { MODES, openApp } from '../support/app.ts'
import { resultOf } from '../support/browser.ts'
import { allowedName } from '../support/project.ts'
import { htmlPage, large, reporting } from '../support/samples.ts'
import { timesWasm } from '../support/wasm.ts'

const NAMES = ['a b', 'c#d', 'e?f', '50%', 'g%20h', `i'j"k`, '[l] (m) {n}', 'ü日本語', 'o&p=q+r,$s`'].map(allowedName)
const FOLDER = `C# 100% [it's "ü"] (why?) $&`

const quoted = JSON.stringify
const inUrl = (name) => encodeURIComponent(name).replaceAll("'", '%27')

/** A file of every kind under one name, and a script that uses them all. */
const filesNamed = (name, index) => ({
  [`${name}.ts`]: `export default ${index} as number`,
  [`${name}.lazy.js`]: `import ${quoted(`./${name}.lazy.css`)}; export default ${index}`,
  [`${name}.lazy.css`]: `.lazy${index} { z-index: ${index} }`,
  [`${name}.css`]: `@import "./${inUrl(name)}.part.css";`,
  [`${name}.part.css`]: `.plain${index} { background: url("./${inUrl(name)}.png") }`,
  [`${name}.module.scss`]: `$n: ${index}; .scoped { z-index: $n }`,
  [`${name}.json`]: `${index}`,
  [`${name}.png`]: large(`${index}`),
  [`${name}.wasm`]: timesWasm({ large: true }),
  [`${name}.worker.js`]: `postMessage(${index})`,
  [`${name}.page.js`]: reporting('', `[computed('linked', 'zIndex'), (await fetchText(document.images[0].src))[0]]`),
  [`${name}.page.css`]: `.linked { z-index: ${index} }`,
  [`${name}.html`]: htmlPage(
    `<link rel="stylesheet" href="./${inUrl(name)}.page.css"><script type="module">import ${quoted(`./${name}.ts`)}</script>`,
    `<img src="./${inUrl(name)}.png">`,
  ).replace('/main.js', `./${inUrl(name)}.page.js`),
  [`public/${name}.txt`]: `${index}`,
  [`use${index}.js`]: `import { computed, cssUrls, fetchText, firstMessage } from './probes.js'
    import script from ${quoted(`./${name}.ts`)}
    import ${quoted(`./${name}.css`)}
    import names from ${quoted(`./${name}.module.scss`)}
    import json from ${quoted(`./${name}.json`)}
    import raw from ${quoted(`./${name}.json?raw`)}
    import picture from ${quoted(`./${name}.png`)}
    import init from ${quoted(`./${name}.wasm?init`)}
    import Started from ${quoted(`./${name}.worker.js?worker`)}
    export default async () => ({
      script, json, raw,
      lazy: (await import(${quoted(`./${name}.lazy.js`)})).default,
      lazyStyle: computed('lazy${index}', 'zIndex'),
      scoped: computed(names.scoped, 'zIndex'),
      background: (await fetchText(cssUrls(computed('plain${index}', 'backgroundImage'))[0]))[0],
      picture: (await fetchText(picture))[0],
      url: (await fetchText(new URL("./${inUrl(name)}.png", import.meta.url)))[0],
      public: await fetchText("/${inUrl(name)}.txt"),
      wasm: (await init()).exports.times(${index}, 1),
      worker: await firstMessage(new Started()),
      urlWorker: await firstMessage(new Worker(new URL("./${inUrl(name)}.worker.js", import.meta.url), { type: 'module' })),
    })`,
})

describe.each(MODES)('%s', (mode) => {
  test('any name works for every kind of file, and for the folder of the project', async () => {
    const app = await openApp(mode, {
      dir: FOLDER,
      files: Object.assign({}, ...NAMES.map(filesNamed), {
        'main.js': reporting(
          `const users = import.meta.glob('./use*.js', { eager: true, import: 'default' })`,
          'Promise.all(Object.values(users).map((use) => use()))',
        ),
      }),
      options: { html: { pages: '*.html' }, build: { sourcemap: true, integrity: true } },
    })
    const results = await app.result()
    expect(results, app.page.errors.join('\n')).toHaveLength(NAMES.length)
    for (const [index, name] of NAMES.entries()) {
      const wrong = Object.entries(results[index]).filter(([, value]) => `${value}` !== `${index}`)
      expect(wrong, name).toEqual([])
      await app.page.goto(`${app.url}${inUrl(name)}.html`)
      expect(await resultOf(app.page), name).toEqual([`${index}`, `${index}`])
    }
    expect(app.page.errors).toEqual([])
  })
})
