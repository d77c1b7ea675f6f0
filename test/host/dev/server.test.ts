import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { createServer as createHttpServer } from 'node:http'
import { promisify } from 'node:util'
import { createServer, DevEnvironment } from 'rollup-preset-web'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { createApp, startDev } from '../../support/app.ts'
import { currentResult, openPage } from '../../support/browser.ts'

const textAt = (url) =>
  fetch(url).then(
    (response) => response.text(),
    () => 'down',
  )

function sentBy(server) {
  const send = vi.spyOn(server.ws, 'send')
  return () => send.mock.calls.map(([payload]) => payload)
}

async function crawl(server, url) {
  await server.transformRequest(url)
  await server.waitForRequestsIdle()
}

describe('the dev server', () => {
  test("runs plugins' middlewares before its own, and those of post hooks before pages", async () => {
    const answering = (path, text) => (request, response, next) =>
      request.originalUrl === path ? response.end(text) : next()
    const plugin = {
      name: 'routes',
      configureServer({ middlewares }) {
        middlewares.use(answering('/a.js', 'early'))
        return () => middlewares.use(answering('/b.js', 'late')).use(answering('/route', 'late'))
      },
      transformIndexHtml: (html, { path, originalUrl }) => `${html}${path} ${originalUrl}`,
    }
    const { url } = await startDev(createApp({ 'a.js': 'a', 'b.js': 'b' }), { plugins: [plugin] })
    expect(await textAt(`${url}a.js`)).toBe('early')
    expect(await textAt(`${url}b.js`)).toMatch(/^b\n/)
    expect(await textAt(`${url}route`)).toBe('late')
    expect(await textAt(`${url}deep/link?a`)).toContain('/index.html /deep/link?a')
  })

  test('compiles only what is asked for or warmed up, and an importer only once', async () => {
    const compiled = []
    const plugin = { name: 'count', transform: (_code, id) => void compiled.push(id.split('/').at(-1)) }
    const project = createApp({
      'a.js': `import './b.js'; import('./lazy.js'); import.meta.hot.accept()`,
      'b.js': '',
      'lazy.js': '',
      'warm/yes.js': '',
      'warm/no.js': '',
    })
    const warmup = { clientFiles: ['./a.js', 'warm/*.js', '!warm/no.js'] }
    const { server } = await startDev(project, { plugins: [plugin], server: { warmup } })
    await expect.poll(() => compiled.toSorted()).toEqual(['a.js', 'b.js', 'yes.js'])
    await server.waitForRequestsIdle()
    await server.reloadModule(server.moduleGraph.getModuleById(project.path('b.js')))
    expect((await server.transformRequest('/a.js')).code).toMatch(/"\/b\.js\?t=\d{13}"/)
    await server.transformRequest('/b.js')
    expect(compiled.slice(3)).toEqual(['b.js'])
  })

  test('shows the graphs of client and ssr as one', async () => {
    const project = createApp({
      'page.js': `import './shared.js'`,
      'render.js': `import './shared.js'`,
      'shared.js': '',
    })
    const { server } = await startDev(project)
    await crawl(server, '/page.js')
    for (const url of ['/render.js', '/shared.js']) await server.transformRequest(url, { ssr: true })
    const { moduleGraph } = server
    const shared = await moduleGraph.getModuleByUrl('/shared')
    expect([...moduleGraph.getModulesByFile(project.path('shared.js'))]).toEqual([shared])
    expect([...shared.importers].map(({ url }) => url)).toEqual(['/page.js', '/render.js'])
    expect([...moduleGraph.urlToModuleMap.keys()].sort()).toEqual(['/page.js', '/render.js', '/shared.js'])
    expect(shared.ssrTransformResult.code).toBe('')
    moduleGraph.invalidateModule(shared)
    expect([shared.transformResult, shared.ssrTransformResult]).toEqual([null, null])
  })

  test('lets hotUpdate and handleHotUpdate choose the modules, and updates what watches a file', async () => {
    const accepting = 'import.meta.hot.accept()'
    const project = createApp({ 'a.js': accepting, 'b.js': accepting, 'c.js': accepting, '../far/part.txt': '1' })
    const seen = []
    const plugins = [
      {
        name: 'older',
        transform(_code, id) {
          if (id.endsWith('c.js')) this.addWatchFile(project.path('../far/part.txt'))
        },
        handleHotUpdate: ({ file, server }) =>
          file.endsWith('a.js') ? [server.moduleGraph.getModuleById(project.path('b.js'))] : undefined,
      },
      {
        name: 'newer',
        async hotUpdate({ type, modules, read }) {
          if (this.environment.name === 'client') seen.push([type, modules.map(({ url }) => url), await read()])
        },
      },
    ]
    const { server } = await startDev(project, { plugins })
    for (const url of ['/a.js', '/b.js', '/c.js']) await crawl(server, url)
    const sent = sentBy(server)
    const updated = () => sent().flatMap(({ updates }) => updates.map(({ path }) => path))
    project.write({ 'a.js': '// new' })
    await expect.poll(updated).toContain('/b.js')
    expect(seen[0]).toEqual(['update', ['/b.js'], '// new'])
    await expect.poll(() => server.watcher.getWatched()[project.path('../far')]).toContain('part.txt')
    project.write({ '../far/part.txt': '2' })
    await expect.poll(updated).toContain('/c.js')
    expect(updated()).not.toContain('/a.js')
  })

  test('resolves an import again when its file is renamed or shadowed, and leaves ignored files alone', async () => {
    const project = createApp({ 'a.js': `import './b'`, 'b/index.js': '', 'ignored/c.js': '' })
    const { server } = await startDev(project, { server: { watch: { ignored: ['**/ignored/**'] } } })
    const code = () => server.transformRequest('/a.js').then(({ code }) => code, String)
    expect(await code()).toContain('/b/index.js')
    await expect.poll(() => server.watcher.getWatched()[project.path('b')]).toContain('index.js')
    project.write({ 'b.js': '' })
    await expect.poll(code).toContain('/b.js')
    project.write({ 'b.js': null, 'b.ts': '' })
    await expect.poll(code).toContain('/b.ts')
    expect(Object.keys(server.watcher.getWatched())).not.toContain(project.path('ignored'))
  })

  test('catches up on files that change before the first scan reaches them', async () => {
    const crowd = Object.fromEntries(Array.from({ length: 500 }, (_, index) => [`${index % 50}/${index}.txt`, '']))
    const project = createApp({ ...crowd, 'z/y/x/a.js': '1', 'z/y/x/b.js': '1' })
    const { server } = await startDev(project)
    const code = (name) => server.transformRequest(`/z/y/x/${name}`).then(({ code }) => code, String)
    expect([await code('a.js'), await code('b.js')]).toEqual(['1', '1'])
    project.write({ 'z/y/x/a.js': '2', 'z/y/x/b.js': null })
    await expect.poll(() => code('a.js')).toBe('2')
    await expect.poll(() => code('b.js')).toContain('there is no such file')
  })

  test('gives a custom environment its own graph and channel', async () => {
    const sent = []
    const createEnvironment = (name, config) =>
      new DevEnvironment(name, config, { hot: true, transport: { send: (payload) => sent.push(payload) } })
    const project = createApp({ 'a.js': 'import.meta.hot.accept()' })
    const { server } = await startDev(project, { environments: { edge: { dev: { createEnvironment } } } })
    const { edge, client } = server.environments
    await edge.transformRequest('/a.js')
    expect(client.moduleGraph.idToModuleMap.size).toBe(0)
    project.write({ 'a.js': '' })
    await expect.poll(() => sent[0]).toMatchObject({ type: 'update', updates: [{ path: '/a.js' }] })
  })

  test('restarts for a changed config or .env, and outlives a broken config', async () => {
    const config = `import value from './value.js'; export default { define: { VALUE: value } }`
    const project = createApp({
      'vite.config.js': config,
      'value.js': 'export default 1',
      'main.js': 'globalThis.result = [VALUE, import.meta.env.VITE_NAME]',
    })
    const { server, url } = await startDev(project, { configFile: project.path('vite.config.js') })
    const page = await openPage(url)
    const result = () => currentResult(page)
    await expect.poll(result).toEqual([1, undefined])
    project.write({ 'value.js': 'export default 2' })
    await expect.poll(result).toEqual([2, undefined])

    const sent = sentBy(server)
    project.write({ 'vite.config.js': 'export default {' })
    await expect.poll(() => sent().at(-1)?.type).toBe('error')
    expect((await fetch(`${url}main.js`)).status).toBe(200)
    project.write({ 'vite.config.js': config, '.env': 'VITE_NAME=new' })
    await expect.poll(result).toEqual([2, 'new'])
    expect(server.resolvedUrls.local).toEqual([url])
  })

  test('restarts once, with the latest config, if it is asked again in the middle of a restart', async () => {
    const listening = []
    let starts = 0
    const plugin = {
      name: 'counter',
      config() {
        if (++starts === 2) void server.restart()
        return { define: { START: starts } }
      },
      configureServer: ({ httpServer, config }) =>
        void httpServer.once('listening', () => listening.push(config.define.START)),
    }
    const { server, url } = await startDev(createApp({ 'a.js': 'export default START' }), { plugins: [plugin] })
    await server.restart()
    expect(listening).toEqual([1, 3])
    expect(await textAt(`${url}a.js`)).toMatch(/default \(?3/)
  })

  test('can be restarted from a hook, and stays mounted in another server', async () => {
    const project = createApp({ 'a.js': 'export default START', trigger: '' })
    const parent = createHttpServer()
    let starts = 0
    const plugin = {
      name: 'restarter',
      config: () => ({ define: { START: ++starts } }),
      handleHotUpdate: ({ server }) => server.restart(),
    }
    const server = await createServer({
      root: project.root,
      configFile: false,
      logLevel: 'silent',
      appType: 'custom',
      plugins: [plugin],
      server: { middlewareMode: true, hmr: { server: parent }, watch: null },
    })
    onTestFinished(() => server.close().then(() => void parent.close()))
    const { middlewares } = server
    parent.on('request', (request, response) => middlewares(request, response, () => response.end('parent')))
    await once(parent.listen(0, '127.0.0.1'), 'listening')
    const url = `http://127.0.0.1:${parent.address().port}/`
    expect([await textAt(url), server.httpServer]).toEqual(['parent', null])
    expect(await textAt(`${url}a.js`)).toMatch(/default \(?1/)
    server.watcher.emit('change', project.path('trigger'))
    await expect.poll(() => textAt(`${url}a.js`)).toMatch(/default \(?2/)
  })

  test('does not grow with 2,000 edits, and leaves nothing open after close()', async () => {
    const project = createApp({
      'main.js': `import './a.js'; import.meta.hot.accept()`,
      'a.js': '',
      'run.mjs': `import { createServer } from 'rollup-preset-web'
        let edit = 0, onSend
        const load = (id) => (id.endsWith('/a.js') ? 'export default "' + String(edit).repeat(5000) + '"' : null)
        const options = { host: '127.0.0.1', port: 0 }
        const server = await createServer({ configFile: false, logLevel: 'silent', plugins: [{ name: 'edits', load }], server: options })
        await server.listen()
        await (await fetch(server.resolvedUrls.local[0])).text()
        server.ws.send = () => onSend()
        const used = []
        for (; edit <= 2000; edit++) {
          for (const url of ['/main.js', '/a.js']) await server.transformRequest(url)
          await new Promise((resolve) => { onSend = resolve; server.watcher.emit('change', server.config.root + '/a.js') })
          if (edit === 200 || edit === 2000) used.push((gc(), process.memoryUsage().heapUsed))
        }
        await server.restart()
        await server.close()
        console.log(used[1] - used[0])`,
    })
    // It ends only if no handle is left.
    const { stdout } = await promisify(execFile)(process.execPath, ['--expose-gc', 'run.mjs'], {
      cwd: project.root,
      timeout: 80_000,
    })
    // Keeping each version would take 30 MB.
    expect(Number.parseInt(stdout)).toBeLessThan(3e6)
  })
})
