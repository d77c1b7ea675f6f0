// The README's comparison: each app gives the right result here, and another one, or none, with Vite 8.
import { build as viteBuild } from 'vite'
import { expect, test } from 'vitest'
import { createApp, runApp } from '../support/app.ts'
import { openPage, resultOf } from '../support/browser.ts'
import { htmlPage, large, reporting, utf16 } from '../support/samples.ts'
import { serveFolder } from '../support/static-server.ts'

async function runWithVite({ files, dir, options }) {
  const project = createApp(files, { dir })
  const failure = await viteBuild({ root: project.root, configFile: false, logLevel: 'silent', ...options }).then(
    () => undefined,
    (error) => error,
  )
  return failure ? 'the build fails' : resultOf(await openPage(await serveFolder(project.path('dist'))))
}

const DIFFERENCES = {
  'JSON5 can be imported': {
    files: { 'a.json5': '{ a: 1, /* note */ }', 'main.js': reporting(`import data from './a.json5'`, 'data') },
    right: { a: 1 },
  },
  'files saved as UTF-16 are read': {
    files: { '.env': utf16('VITE_NAME=ü'), 'main.js': reporting('', `import.meta.env.VITE_NAME ?? 'missing'`) },
    right: 'ü',
  },
  'a project folder may have # in its name': {
    dir: 'C#',
    files: {
      'a.png': large('image'),
      'main.js': reporting(`import url from './a.png'`, '(await fetchText(url)).slice(0, 5)'),
    },
    right: 'image',
  },
  '?url always gives a file': {
    files: { 'a.png': 'small', 'main.js': reporting(`import url from './a.png?url'`, `url.startsWith('data:')`) },
    right: false,
  },
  'the cascade follows import order across shared chunks': {
    options: { build: { rollupOptions: { input: ['index.html', 'second.html'] } } },
    files: {
      'first.css': '.x { order: 1 }',
      'later.css': '.x { order: 2 }',
      'shared.js': `import './later.css'; export const now = Date.now()`,
      'second.html': `<script type="module">import { now } from './shared.js'; document.title = now</script>`,
      'main.js': reporting(`import './first.css'; import { now } from './shared.js'`, `now && computed('x', 'order')`),
    },
    right: '2',
  },
  'a composed CSS module appears once': {
    options: { build: { cssMinify: false } },
    files: {
      'plain.module.css': '.plain { order: 1 }',
      'fancy.module.css': `.fancy { composes: plain from './plain.module.css'; order: 2 }`,
      'main.js': reporting(
        `import { fancy } from './fancy.module.css'; import { plain } from './plain.module.css'`,
        `plain && computed(fancy, 'order')`,
      ),
    },
    right: '2',
  },
  "a page's script keeps its attributes": {
    files: {
      'index.html': htmlPage().replace('src=', 'data-user="ann" src='),
      'main.js': reporting('', `document.querySelector('[data-user]')?.dataset.user ?? 'lost'`),
    },
    right: 'ann',
  },
  'bytes can be imported': {
    files: {
      'a.bin': Buffer.from([0, 255]),
      'main.js': reporting(`import bytes from './a.bin' with { type: 'bytes' }`, '[...bytes]'),
    },
    right: [0, 255],
  },
  'scripts get subresource integrity': {
    options: { build: { integrity: true } },
    files: { 'main.js': reporting('', `document.querySelector('script[src]').integrity.slice(0, 6)`) },
    right: 'sha384',
  },
}

test.each(Object.entries(DIFFERENCES))('%s', async (_name, { right, ...app }) => {
  expect(await runApp('build', app)).toEqual(right)
  expect(await runWithVite(app)).not.toEqual(right)
})
