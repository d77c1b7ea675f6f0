import { once } from 'node:events'
import { Worker } from 'node:worker_threads'
import * as web from 'rollup-preset-web'
import { expect, onTestFinished, test } from 'vitest'
import { startDev } from '../../support/app.ts'
import { openSocket } from '../../support/http.ts'
import { createProject } from '../../support/project.ts'

test('each environment has its own options, plugins and modules, and hooks know which one they are in', async () => {
  const project = createProject({
    'entry.ts': `export { default as seen } from 'virtual:seen'; export const place = PLACE\nexport const stack = new Error().stack`,
  })
  const stateOf = web.perEnvironmentState(({ name }) => ({ name }))
  const note = (context, hook, { ssr }) => void (stateOf(context)[hook] = ssr)
  const plugin = {
    name: 'seen',
    resolveId(id, _importer, options) {
      return id === 'virtual:seen' ? (note(this, 'resolveId', options), '\0seen') : null
    },
    load(id, options) {
      return id === '\0seen' ? (note(this, 'load', options), '') : null
    },
    transform(_code, id, options) {
      return id === '\0seen'
        ? (note(this, 'transform', options), `export default ${JSON.stringify(Object.values(stateOf(this)))}`)
        : null
    },
  }
  const { server } = await startDev(project, {
    plugins: [plugin, web.perEnvironmentPlugin('only', ({ name }) => name === 'edge' && { name: 'edge-only' })],
    define: { PLACE: '"anywhere"' },
    optimizeDeps: { noDiscovery: true },
    environments: { edge: { define: { PLACE: '"edge"' } } },
  })
  const { client, ssr, edge } = server.environments
  const all = [client, ssr, edge]
  expect(all.map(web.isRunnableDevEnvironment)).toEqual([false, true, true])
  expect(all.map(({ plugins }) => plugins.some(({ name }) => name === 'edge-only'))).toEqual([false, false, true])
  expect(await ssr.runner.import('/entry.ts')).toMatchObject({ place: 'anywhere', seen: ['ssr', true, true, true] })
  expect(await edge.runner.import('/entry.ts')).toMatchObject({ place: 'edge', seen: ['edge', true, true, true] })
  expect((await client.transformRequest('virtual:seen')).code).toContain('["client",false,false,false]')
})

test('a stack is mapped by the environment that ran the code', async () => {
  const project = createProject({
    'entry.ts': `interface A {\n}\nexport const { stack } = new Error()\n// One\nexport const more = 1`,
  })
  const shift = {
    name: 'shift',
    applyToEnvironment: ({ name }) => name === 'edge',
    enforce: 'pre',
    load: (id) => (id.endsWith('entry.ts') ? `let a\nlet b\nlet c\n\nexport const { stack } = new Error()` : null),
  }
  const { server } = await startDev(project, { plugins: [shift], environments: { edge: {} } })
  expect((await server.environments.ssr.runner.import('/entry.ts')).stack).toContain('entry.ts:3:26')
  expect((await server.environments.edge.runner.import('/entry.ts')).stack).toContain('entry.ts:5:26')
})

const HOT_APP = {
  'entry.js': `import { word, fail } from './word.ts'
    const tell = (data) => import.meta.hot.send('told', data)
    tell(word)
    import.meta.hot.accept('./word.ts', (next) => tell('updated ' + next.word))
    import.meta.hot.on('ask', () => tell(fail().stack))`,
  'word.ts': `interface A {\n}\nexport const word: string = 'one'\nexport const fail = () => new Error()`,
}

/** Talks to the app above, wherever `start` runs it. */
async function expectHotApp(project, environment, start) {
  const told = []
  environment.hot.on('told', (data) => told.push(data))
  await start()
  await expect.poll(() => told).toEqual(['one'])
  environment.hot.send('ask')
  await expect.poll(() => told[1]).toContain(`${project.path('word.ts')}:4:27`)
  project.write({ 'word.ts': HOT_APP['word.ts'].replace('one', 'two') })
  await expect.poll(() => told.at(-1)).toBe('updated two')
  // Nothing accepts the entry, so the program starts over.
  project.write({ 'entry.js': HOT_APP['entry.js'].replace('tell(word)', `tell('again ' + word)`) })
  await expect.poll(() => told.at(-1)).toBe('again two')
}

test("a runner in the server's process takes hot updates and maps stacks", async () => {
  const project = createProject(HOT_APP)
  const { server } = await startDev(project)
  const { ssr } = server.environments
  await expectHotApp(project, ssr, () => ssr.runner.import('/entry.js'))
  await server.close()
  expect(ssr.runner.isClosed()).toBe(true)
})

test('so does a runner in a worker thread', async () => {
  const project = createProject({
    ...HOT_APP,
    'thread.js': `import { parentPort } from 'node:worker_threads'
      import { ModuleRunner } from 'rollup-preset-web/module-runner'
      const runner = new ModuleRunner({
        transport: { connect: ({ onMessage }) => void parentPort.on('message', onMessage), send: (payload) => parentPort.postMessage(payload) },
        hmr: { logger: false },
      })
      parentPort.on('message', (message) => message.run && runner.import(message.run))`,
  })
  const worker = new Worker(project.path('thread.js'))
  onTestFinished(() => worker.terminate())
  await once(worker, 'online')
  const send = (payload) => worker.postMessage(payload)
  const on = (event, listener) => worker.on('message', (sent) => sent.event === event && listener(sent.data, { send }))
  const createEnvironment = (name, config) =>
    new web.DevEnvironment(name, config, { hot: true, transport: { send, on } })
  const { server } = await startDev(project, { environments: { thread: { dev: { createEnvironment } } } })
  await expectHotApp(project, server.environments.thread, () => send({ run: '/entry.js' }))
})

test('environments and runners can be made to order', async () => {
  const project = createProject({ 'entry.js': `export const hot = Boolean(import.meta.hot), word = WORD` })
  const options = { define: { WORD: '"given"' } }
  const made = (createEnvironment) => ({ define: { WORD: '"stated"' }, dev: { createEnvironment } })
  const handleRequest = ({ url }) => (url.endsWith('/good') ? new Response('answer') : 'text')
  const { server } = await startDev(project, {
    environments: {
      cold: made((name, config) =>
        web.createRunnableDevEnvironment(name, config, { options, runnerOptions: { hmr: false } }),
      ),
      plain: made(
        (name, config) => new web.DevEnvironment(name, config, { hot: true, transport: web.createServerHotChannel() }),
      ),
      remote: made((name, config) =>
        web.createFetchableDevEnvironment(name, config, {
          hot: false,
          handleRequest,
          remoteRunner: { inlineSourceMap: false },
        }),
      ),
    },
  })
  const { cold, plain, remote } = server.environments
  expect({ ...(await cold.runner.import('/entry.js')) }).toEqual({ hot: false, word: 'given' })
  for (const [environment, hot] of [
    [plain, true],
    [remote, false],
  ]) {
    const runner = web.createServerModuleRunner(environment)
    expect({ ...(await runner.import('/entry.js')) }).toEqual({ hot, word: 'stated' })
    await runner.close()
  }
  expect((await web.fetchModule(plain, '/entry.js')).code).toContain('sourceMappingURL')
  expect((await remote.fetchModule('/entry.js')).code).not.toContain('sourceMappingURL')

  expect([plain, remote].map(web.isFetchableDevEnvironment)).toEqual([false, true])
  expect(await (await remote.dispatchFetch(new Request('http://app.invalid/good'))).text()).toBe('answer')
  await expect(remote.dispatchFetch(new Request('http://app.invalid/bad'))).rejects.toThrow(
    'The environment "remote" gave no Response for http://app.invalid/bad.\nReturn one from its handleRequest.',
  )
})

test("the browser's socket answers no call of a runner", async () => {
  const { server, url } = await startDev(createProject({ 'entry.js': `export const secret = 1` }))
  server.ws.on('echo', (_data, client) => server.transformRequest('/entry.js').then(() => client.send('echoed')))
  const { socket, messages } = await openSocket(`${url}?token=${server.config.webSocketToken}`)
  const call = {
    type: 'custom',
    event: 'vite:invoke',
    data: { name: 'fetchModule', id: 'send:1', data: ['/entry.js'] },
  }
  socket.send(JSON.stringify(call))
  socket.send(JSON.stringify({ type: 'custom', event: 'echo' }))
  await expect.poll(() => messages.map(({ type, event }) => event ?? type)).toEqual(['connected', 'echoed'])
  expect((await server.environments.client.hot.handleInvoke(call)).error.message).toBe(
    'This environment answers no call of "fetchModule".',
  )
})
