import { build } from 'rollup-preset-web'
import { expect, test } from 'vitest'
import { createApp } from '../support/app.ts'
import { BUNDLERS, followWatcher } from '../support/bundle.ts'
import { htmlPage, large } from '../support/samples.ts'

const STARTS_WORKERS = `import Work from './work.js?worker'; new Work()
  navigator.serviceWorker.register(new URL('./sw.js', import.meta.url))`

const FILES = {
  '.env': 'VITE_WORD=one',
  'node_modules/extra/package.json': '{"name":"extra","version":"1.0.0"}',
  'node_modules/extra/index.js': 'console.log("extra")',
  'a.png': large('a'),
  'a.css': '.a { top: 0 }',
  'b.css': '.b { top: 0 }',
  'lazy.js': `import './b.css'; console.log('lazy')`,
  'work.js': 'postMessage(import.meta.env.VITE_WORD)',
  'sw.js': 'console.log(1)',
  'main.js': `import 'extra'; import a from './a.png'; console.log(a); ${STARTS_WORKERS}`,
}

const EDITS = [
  { 'main.js': `import './a.css'; import('./lazy.js'); ${STARTS_WORKERS}` },
  { 'sw.js': 'console.log(2)', 'a.css': '.a { top: 1px }' },
  { '.env': 'VITE_WORD=two' },
  { 'second.html': htmlPage().replace('main', 'lazy') },
]

const contentsOf = (project) => Object.fromEntries(project.list().map((name) => [name, project.read(`dist/${name}`)]))

test.each(BUNDLERS)('rebuilds that change the set of files equal fresh builds on %s', async (bundler) => {
  const reader = { name: 'reader', renderChunk: (_code, chunk) => void chunk.viteMetadata.importedCss.size }
  const run = (project, watch) =>
    build({
      root: project.root,
      configFile: false,
      logLevel: 'silent',
      plugins: [reader],
      html: { pages: '*.html' },
      build: { bundler, watch, license: true, manifest: true },
    })
  const [watched, fresh] = [createApp(FILES), createApp(FILES)]
  const { rebuild } = await followWatcher(watched, await run(watched, {}))
  await expect.poll(() => watched.exists('dist/index.html')).toBe(true)
  for (const edit of EDITS) {
    fresh.write(edit)
    await run(fresh)
    await rebuild(edit)
    await expect.poll(() => contentsOf(watched)).toEqual(contentsOf(fresh))
  }
})
