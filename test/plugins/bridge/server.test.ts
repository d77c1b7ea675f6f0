import * as web from 'rollup-preset-web'
import { expect, onTestFinished, test } from 'vitest'
import { buildApp, createApp, openApp, startDev } from '../../support/app.ts'

// A kept connection would not outlive a restart.
const textAt = async (url) => (await fetch(url, { headers: { connection: 'close' } })).text()

/** Answers `/file.txt` and `/missing.txt`, ahead of the built-in middlewares if asked with `?early`, and behind them. */
function answering({ middlewares }) {
  middlewares.use((request, response, next) => (request.url.endsWith('?early') ? response.end('early') : next()))
  return () => middlewares.use('/missing.txt', (_request, response) => response.end('late'))
}

async function expectAnswers(url) {
  const answers = ['file.txt?early', 'file.txt', 'missing.txt'].map((path) => textAt(url + path))
  expect(await Promise.all(answers)).toEqual(['early', 'file', 'late'])
}

const FILES = { 'main.js': '', 'public/file.txt': 'file' }

test('configureServer runs once a start, whichever environments use the plugin', async () => {
  const calls = []
  const counting = (name, applyToEnvironment) => ({
    name,
    applyToEnvironment,
    configureServer: () => void calls.push(name),
  })
  const plugins = [
    { name: 'answering', configureServer: answering },
    counting('all'),
    counting('ssr', ({ name }) => name === 'ssr'),
    counting('none', () => false),
  ]
  const { server, url } = await startDev(createApp(FILES), { plugins, appType: 'mpa' })
  await expectAnswers(url)
  expect(calls).toEqual(['all', 'ssr', 'none'])
  await server.restart()
  await expectAnswers(server.resolvedUrls.local[0])
  expect(calls).toHaveLength(6)
})

test('optimizeDeps.rollupOptions is another name for rolldownOptions', async () => {
  const files = {
    'main.js': `import value from 'kit'; globalThis.result = value`,
    'node_modules/kit/package.json': '{}',
    'node_modules/kit/index.js': 'module.exports = [OLD, NEW]',
  }
  const defining = (name) => ({ transform: { define: { [name]: `"${name}"` } } })
  const optimizeDeps = { rollupOptions: defining('OLD'), rolldownOptions: defining('NEW') }
  const app = await openApp('dev', { files, options: { optimizeDeps } })
  expect(await app.result()).toEqual(['OLD', 'NEW'])
})

test('configurePreviewServer adds middlewares on both sides of the built-in ones', async () => {
  const project = createApp(FILES)
  await buildApp(project)
  const server = await web.preview({
    root: project.root,
    configFile: false,
    logLevel: 'silent',
    appType: 'mpa',
    preview: { host: '127.0.0.1', port: 0 },
    plugins: [{ name: 'answering', configurePreviewServer: answering }],
  })
  onTestFinished(() => server.close())
  await expectAnswers(server.resolvedUrls.local[0])
})

test('a plugin drives its virtual module through the members of the server', async () => {
  let server
  let text = 'first'
  const plugin = {
    name: 'driving',
    configureServer(given) {
      server = given
      server.ws.on('ask', (data, client) => client.send('answer', `${data} back`))
      server.watcher.on('add', (file) => file.endsWith('new.txt') && server.hot.send('answer', 'added'))
    },
    resolveId: (source) => (source === 'virtual:text' ? '\0text' : null),
    load: (id) => (id === '\0text' ? `export default '${text}'` : null),
  }
  const main = `import text from 'virtual:text'
    globalThis.result = [text]
    import.meta.hot.accept('virtual:text', (next) => result.push(next.default))
    import.meta.hot.on('answer', (data) => result.push(data))
    import.meta.hot.send('ask', 'there and')`
  const app = await openApp('dev', { files: { 'main.js': main }, options: { plugins: [plugin] } })
  await expect.poll(app.current).toEqual(['first', 'there and back'])

  await server.waitForRequestsIdle()
  const module = server.moduleGraph.getModuleById('\0text')
  expect([...module.importers].map(({ url }) => url)).toEqual(['/main.js'])
  text = 'second'
  await server.reloadModule(module)
  await expect.poll(app.current).toEqual(['first', 'there and back', 'second'])
  expect((await server.transformRequest('virtual:text')).code).toContain('second')

  app.project.write({ 'new.txt': '' })
  await expect.poll(app.current).toEqual(['first', 'there and back', 'second', 'added'])
})

test.each(['handleHotUpdate', 'hotUpdate'])('%s swaps the modules of an update, or sends its own', async (hook) => {
  const plugin = {
    name: 'choosing',
    async [hook]({ file, modules, read, server }) {
      if (hook === 'hotUpdate' && this.environment.name !== 'client') return undefined
      const { moduleGraph, hot } = this.environment ?? server
      if (file.endsWith('swapped.js')) return [await moduleGraph.getModuleByUrl('/other.js')]
      if (!file.endsWith('told.js')) return undefined
      hot.send({ type: 'custom', event: 'told', data: `${modules[0].url} ${await read()}` })
      return []
    },
  }
  const files = {
    'main.js': `import './told.js'; import './swapped.js'; import './other.js'
      import.meta.hot.on('told', (data) => result.push(data))`,
    'told.js': '',
    'swapped.js': '',
    'other.js': `(globalThis.result ??= []).push('other'); import.meta.hot.accept()`,
  }
  const app = await openApp('dev', { files, options: { plugins: [plugin] } })
  await expect.poll(app.current).toEqual(['other'])
  await expect.poll(() => app.server.ws.clients.size).toBe(1)
  app.project.write({ 'told.js': '// news' })
  await expect.poll(app.current).toEqual(['other', '/told.js // news'])
  app.project.write({ 'swapped.js': '// changed' })
  await expect.poll(app.current).toEqual(['other', '/told.js // news', 'other'])
})
