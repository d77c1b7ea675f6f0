import { Worker } from 'node:worker_threads'
import { DevEnvironment } from 'rollup-preset-web'
import { createNodeImportMeta, ESModulesEvaluator, ModuleRunner } from 'rollup-preset-web/module-runner'
import { expect, onTestFinished, test } from 'vitest'
import { startDev } from '../../support/app.ts'
import { CHECKOUT, createProject } from '../../support/project.ts'

/** Starts a server whose `ssr` environment talks through `post`. It gives the function that takes the runner's messages. */
async function serve(project, post) {
  const listeners = new Map()
  const transport = { send: post, on: (event, listener) => listeners.set(event, listener) }
  const createEnvironment = (name, config) => new DevEnvironment(name, config, { hot: true, transport })
  const { server } = await startDev(project, { environments: { ssr: { dev: { createEnvironment } } } })
  return { server, receive: ({ event, data }) => listeners.get(event)?.(data, { send: post }) }
}

async function startRunner(files, { dir, evaluator, ...options } = {}) {
  const project = createProject(files, { dir })
  let handlers
  const { server, receive } = await serve(project, (payload) => handlers?.onMessage(structuredClone(payload)))
  const transport = { connect: (given) => void (handlers = given), send: receive }
  const runner = new ModuleRunner({ transport, hmr: { logger: false }, ...options }, evaluator)
  onTestFinished(() => runner.close())
  return { project, server, runner }
}

const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  )

test('runs modules with externals in their turn, cycles, dynamic imports and import.meta', async () => {
  const { runner, project } = await startRunner(
    {
      'main.ts': `import './before.js'
        import { seen, count, add } from 'counter'
        import './after.js'
        import { sep } from 'node:path'
        import { even } from './even.js'
        export * from 'counter'
        add()
        const name: string = 'lazy'
        export const lazy = [await import('./lazy.js'), await import(/* @vite-ignore */ './' + name + '.js')]
        export const values = { seen, count, sep, even: even(4), ssr: import.meta.env.SSR, order: globalThis.runnerOrder }
        export const meta = [import.meta.url, import.meta.filename, import.meta.dirname, import.meta.resolve('counter')]`,
      'before.js': `globalThis.runnerOrder = ['before']`,
      'after.js': `runnerOrder.push('after')`,
      'even.js': `import { odd } from './odd.js'; export function even(n) { return n === 0 || odd(n - 1) }`,
      'odd.js': `import { even } from './even.js'; even(0); export const odd = (n) => n !== 0 && even(n - 1)`,
      'lazy.js': 'export default {}',
      'node_modules/counter/package.json': '{"type":"module","exports":"./index.js"}',
      'node_modules/counter/index.js': `export const seen = runnerOrder.push('external'); export let count = 0; export const add = () => count++`,
    },
    { dir: 'an app é', createImportMeta: createNodeImportMeta },
  )
  const [main, again] = await Promise.all([runner.import('/main.ts'), runner.import(project.path('main.ts'))])
  expect(again).toBe(main)
  expect(main.values).toEqual({
    seen: 2,
    count: 1,
    sep: expect.any(String),
    even: true,
    ssr: true,
    order: ['before', 'external', 'after'],
  })
  expect(main.count).toBe(1)
  expect(main.lazy[0]).toBe(main.lazy[1])
  expect(main.meta).toEqual([
    expect.stringMatching(/^file:.*an%20app%20%C3%A9\/main\.ts$/),
    project.path('main.ts'),
    project.root,
    expect.stringMatching(/^file:.*counter\/index\.js$/),
  ])
  const node = runner.evaluatedModules.getModuleByUrl('/even.js')
  expect([node.evaluated, Object.keys(node.exports), node.importers.size]).toEqual([true, ['even'], 2])

  await runner.close()
  await expect(runner.import('/main.ts')).rejects.toThrow("The module runner is closed, so it can't import /main.ts.")
})

test('errors point at the source, are kept, and go once the file is fixed', async () => {
  const { runner, project } = await startRunner(
    {
      'main.js': `import { fail } from './fail.ts'\nexport const ok = [fail, fail, fail()]`,
      'fail.ts': `interface Unused {}\n\nexport function fail(): never {\n  throw new Error('failed')\n}`,
      'missing.js': `import { nope } from './fail.ts'; nope()`,
      'broken.js': 'export const a = 1\nlet let = 2',
    },
    { dir: 'my (app)', hmr: false },
  )
  const error = await failureOf(runner.import('/main.js'))
  expect(error.stack).toContain(`${project.path('fail.ts')}:4:9`)
  expect(error.stack).toContain(`${project.path('main.js')}:2:32`)
  expect(await failureOf(runner.import('/main.js'))).toBe(error)
  expect(await failureOf(runner.import('/missing.js'))).toEqual(
    new SyntaxError(
      "The requested module '/fail.ts' does not provide an export named 'nope' (imported by /missing.js)",
    ),
  )
  expect(await failureOf(runner.import('/broken.js'))).toMatchObject({ code: 'PARSE_ERROR', loc: { line: 2 } })
  expect((await failureOf(runner.import('/absent.js'))).message).toContain('absent.js')

  project.write({ 'fail.ts': 'export const fail = () => 1, nope = fail' })
  await expect.poll(() => runner.import('/main.js').then(({ ok }) => ok[2], String)).toBe(1)
  await runner.import('/missing.js')
})

test('applies hot updates, and starts over when nothing accepts one', async () => {
  const log = (globalThis.runnerLog = [])
  const { runner, project } = await startRunner({
    'main.js': `import { text } from './middle.js'; import './other.js'; runnerLog.push('main ' + text)
      import.meta.hot.accept('./middle.js', (next) => runnerLog.push('accepted ' + next.text))`,
    'middle.js': `export { text } from './leaf.js'; import.meta.hot.dispose(() => runnerLog.push('disposed'))`,
    'leaf.js': `export const text = 'one'`,
    'other.js': '',
  })
  const main = await runner.import('/main.js')
  project.write({ 'leaf.js': `export const text = 'two'` })
  await expect.poll(() => log).toEqual(['main one', 'disposed', 'accepted two'])
  expect(await runner.import('/main.js')).toBe(main)
  project.write({ 'other.js': '// changed' })
  await expect.poll(() => log.slice(3)).toEqual(['main two'])
})

test('takes an evaluator of its own and a transport that only invokes', async () => {
  const project = createProject({ 'main.js': `export { default } from 'node:os'` })
  const { server } = await startDev(project)
  const transport = { invoke: (payload) => server.environments.ssr.hot.handleInvoke(payload) }
  class Mocking extends ESModulesEvaluator {
    runExternalModule = async (name) => ({ default: `mocked ${name}` })
  }
  const runner = new ModuleRunner({ transport, hmr: false, sourcemapInterceptor: false }, new Mocking())
  expect((await runner.import('/main.js')).default).toBe('mocked node:os')
  expect(() => new ModuleRunner({ transport })).toThrow('Hot updates need a transport with `connect`.')
  expect(() => new ModuleRunner({ transport: {} })).toThrow(
    "A module runner's transport needs `invoke`, or both `connect` and `send`.",
  )
})

test('gives up on a transport that does not answer', async () => {
  const runner = new ModuleRunner({ transport: { connect() {}, send() {}, timeout: 1 }, sourcemapInterceptor: false })
  await expect(runner.import('/main.js')).rejects.toThrow('fetchModule("/main.js") got no answer in 1 ms.')
})

test.each(['prepareStackTrace', 'node'])('runs in a worker thread, with stack traces by %s', async (interceptor) => {
  const project = createProject({
    'main.ts': `type A = 1\nglobalThis.report(new Error('one').stack)\nimport.meta.hot.accept()`,
    'thread.js': `import { parentPort } from 'node:worker_threads'
      import { ModuleRunner } from 'rollup-preset-web/module-runner'
      globalThis.report = (stack) => parentPort.postMessage({ stack })
      const transport = { connect: ({ onMessage }) => void parentPort.on('message', onMessage), send: (data) => parentPort.postMessage(data) }
      await new ModuleRunner({ transport, hmr: { logger: false }, sourcemapInterceptor: '${interceptor}' }).import('/main.ts')`,
  })
  let worker
  const { receive } = await serve(project, (payload) => worker?.postMessage(payload))
  const stacks = []
  worker = new Worker(project.path('thread.js')).on('message', (data) =>
    data.stack ? stacks.push(data.stack) : receive(data),
  )
  onTestFinished(() => worker.terminate())
  await expect.poll(() => stacks[0]).toContain(`${project.path('main.ts')}:2:19`)
  project.write({ 'main.ts': `type A = 1\n\n\nglobalThis.report(new Error('two').stack)\nimport.meta.hot.accept()` })
  await expect.poll(() => stacks[1]).toContain(`${project.path('main.ts')}:4:19`)
})

test('imports no Node built-in', async () => {
  const { build } = await import('esbuild')
  const options = { bundle: true, write: false, metafile: true, platform: 'browser', format: 'esm' }
  const { metafile } = await build({ entryPoints: [`${CHECKOUT}dist/module-runner.js`], ...options })
  expect(Object.values(metafile.outputs)[0].imports).toEqual([])
})
