import { expect, test, vi } from 'vitest'
import { installed } from '../../../plugins/resolve/support.ts'
import { createApp, openApp, startDev } from '../../../support/app.ts'

test(`a package's workers may be CommonJS, and share files with its bundle with no reload`, async () => {
  const files = {
    ...installed(
      'editor',
      {},
      {
        'index.js': `export { a as default } from './a.js'`,
        'a.js': `export const a = 'a'`,
        'worker.js': `import { step } from './step.js'; postMessage(step)`,
        'step.js': `import { a } from './a.js'; export const step = a + '!'`,
        'job.js': `postMessage(require('./n.js'))`,
        'n.js': 'module.exports = 4',
      },
    ),
    'main.js': `import text from 'editor'
      import Helper from 'editor/worker.js?worker'
      import Job from 'editor/job.js?worker'
      const answers = [Helper, Job].map((Each) => new Promise((done) => (new Each().onmessage = ({ data }) => done(data))))
      Promise.all(answers).then((all) => { globalThis.result = [text, ...all] })`,
  }
  const { server, result } = await openApp('dev', { files })
  expect(await result()).toEqual(['a', 'a!', 4])
  expect(Object.keys(server.environments.client.depsOptimizer.metadata.optimized)).toEqual(['editor'])
})

test('a file that a pre plugin resolves by itself is not pre-bundled', async () => {
  const project = createApp({ ...installed('tool', {}, { 'own.js': 'export {}' }), 'main.js': `import 'own-file'` })
  const resolveId = (id) => (id === 'own-file' ? project.path('node_modules/tool/own.js') : null)
  const { server } = await startDev(project, { plugins: [{ name: 'tool', enforce: 'pre', resolveId }] })
  expect((await server.environments.client.transformRequest('/main.js')).code).toContain('/node_modules/tool/own.js')
})

test('the server points to optimizeDeps.exclude when a bundle asks for a file beside itself', async () => {
  const files = {
    ...installed('lazy', {}, { 'index.js': `export const load = (name) => fetch(new URL(name, import.meta.url))` }),
    'main.js': `import { load } from 'lazy'; load('./part.wasm').then(() => { globalThis.result = 'asked' })`,
  }
  const warnOnce = vi.fn()
  const customLogger = { info() {}, warn() {}, error() {}, clearScreen() {}, hasErrorLogged() {}, warnOnce }
  await (await openApp('dev', { files, options: { customLogger } })).result()
  expect(warnOnce.mock.calls).toEqual([[expect.stringMatching(/"part\.wasm".*optimizeDeps\.exclude/)]])
})
