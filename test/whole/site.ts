import { readFileSync } from 'node:fs'
import { htmlPage, large } from '../support/samples.ts'
import { timesWasm } from '../support/wasm.ts'

/** For each file of a site that uses every feature, its content at a version. */
export const SITE = {
  'index.html': (v) =>
    htmlPage(
      `<title>${v} %VITE_WORD%</title><link rel="stylesheet" href="./page.css"><style>p { background: url(./photo.png) }</style>`,
      '<img src="./icon.svg"><script type="module">import "./shared.ts"</script>',
    ),
  'about.html': (v) => `<script type="module">import { shared } from './shared.ts'; console.log(shared, ${v})</script>`,
  'main.js': (v) => `import { shared } from './shared.ts'
    import names from './card.module.css'
    import './theme.scss'
    import data from './data.json'
    import notes from './notes.txt?raw'
    import sheet from './page.css?url'
    import init from './times.wasm?init'
    import Job from './job.js?worker'
    import Inline from './job.js?worker&inline'
    import old from 'old'
    import logo from '/logo.png'
    console.log(${v}, shared, names, data, notes, sheet, init, Job, Inline, old, logo, import.meta.env.VITE_WORD)
    console.log(import.meta.glob('./routes/*.js'), (name) => new URL(\`./flags/\${name}.png\`, import.meta.url))`,
  'shared.ts': (v) => `export const shared: number = Math.random() + ${v}`,
  'page.css': (v) => `@import './part.css'; body { order: ${v} }`,
  'part.css': (v) => `.part { order: ${v}; background: url(./icon.svg) }`,
  'card.module.css': (v) => `.card { composes: base from './base.module.css'; order: ${v} }`,
  'base.module.css': (v) => `.v${v} { order: ${v} } .base { composes: v${v} }`,
  'theme.scss': (v) => `@use './sizes'; .theme { order: sizes.$n + ${v} }`,
  '_sizes.scss': (v) => `$n: ${v};`,
  'data.json': (v) => `{ "v": ${v} }`,
  'notes.txt': (v) => `notes ${v}`,
  // These cross the inline limit from one version to the next.
  'photo.png': (v) => (v % 2 ? `photo ${v}` : large(`photo ${v}`)),
  'times.wasm': (v) => timesWasm({ large: v % 2 === 0 }),
  'icon.svg': (v) => `<svg xmlns="http://www.w3.org/2000/svg" width="${v}"/>`,
  'job.js': (v) => `import font from './font.woff2'; import { step } from './step.js'; postMessage([${v}, font, step])`,
  'step.js': (v) => `export const step = ${v}`,
  'font.woff2': (v) => large(`font ${v}`),
  'routes/home.js': (v) => `import './home.css'; export { shared } from '../shared.ts'; export default ${v}`,
  'routes/home.css': (v) => `.home { order: ${v}; background: url(../photo.png), url(./back.png) }`,
  'routes/back.png': (v) => large(`back ${v}`),
  'routes/extra.js': (v) => `export default ${v}`,
  'flags/de.png': (v) => large(`de ${v}`),
  'flags/fr.png': (v) => large(`fr ${v}`),
  'public/logo.png': (v) => `logo ${v}`,
  'public/robots.txt': (v) => `robots ${v}`,
  '.env': (v) => `VITE_WORD=word${v}`,
}

/** The files that the site builds without. */
export const OPTIONAL = ['routes/extra.js', 'flags/fr.png', 'public/robots.txt']

export const siteFiles = () => ({
  ...Object.fromEntries(Object.entries(SITE).map(([name, content]) => [name, content(0)])),
  'node_modules/old/package.json': '{ "name": "old", "version": "1.0.0" }',
  'node_modules/old/index.js': `module.exports = [require('./inner.js'), require('fs')]`,
  'node_modules/old/inner.js': 'exports.inner = 1',
})

export const SITE_OPTIONS = {
  html: { pages: '*.html' },
  build: { sourcemap: true, manifest: true, ssrManifest: true, integrity: true, license: true },
}

/** The bytes of each file in a folder, as text that can be compared. */
export const contentsOf = (project, folder = 'dist') =>
  Object.fromEntries(
    project.list(folder).map((name) => [name, readFileSync(project.path(`${folder}/${name}`), 'latin1')]),
  )
