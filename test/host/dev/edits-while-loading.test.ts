import { describe, expect, test } from 'vitest'
import { createApp, startDev } from '../../support/app.ts'
import { currentResult, openPage } from '../../support/browser.ts'
import { gate } from '../../support/gate.ts'
import { htmlPage } from '../../support/samples.ts'

const sets = (value) => `globalThis.result = '${value}'`

/** A server and an empty tab. The test chooses what is slow, and each thing is slow only once. */
async function prepare(mode, files, options) {
  const project = createApp(files)
  const { server, url } = await startDev(project, options, mode)
  const page = await openPage()
  const { httpServer, ws } = server
  const [reached, released] = [gate(), gate()]
  let isHeld = false
  function hold(proceed) {
    if (isHeld) return proceed()
    isHeld = true
    reached.open()
    void released.opened.then(proceed)
  }
  const holdEvent = (name, matches) => {
    const emit = httpServer.emit.bind(httpServer)
    httpServer.emit = (event, ...rest) =>
      event === name && matches(...rest) ? hold(() => emit(event, ...rest)) : emit(event, ...rest)
  }
  const loads = []
  page.on('request', (request) => request.isNavigationRequest() && loads.push(request.url()))

  return {
    project,
    server,
    page,
    loads,
    open: () => page.goto(url, { waitUntil: 'commit' }),
    current: () => currentResult(page),
    connected: () => expect.poll(() => ws.clients.size).toBe(1),
    whenHeld: () => reached.opened.then(() => released.open),
    holdSocket: () => holdEvent('upgrade', () => true),
    holdRequest: (path) => holdEvent('request', (request) => request.url === path),
    holdResponseWith: (text) =>
      httpServer.prependListener('request', (_request, response) => {
        const end = response.end.bind(response)
        response.end = (body) => (String(body).includes(text) ? hold(() => end(body)) : end(body))
      }),
    /** Saves files while the slow thing waits, and gives what lets it go on once the server has sent its message. */
    async edit(changes) {
      await reached.opened
      const send = ws.send
      await new Promise((done) => {
        ws.send = (payload) => (send(payload), /update|reload/.test(payload.type) && done())
        project.write(changes)
      })
      return released.open
    },
  }
}

describe.each(['dev', 'dev-unbatched'])('an edit while the page loads (%s)', (mode) => {
  test.each([
    ['a reload', ''],
    ['a hot update', '; import.meta.hot.accept()'],
  ])('arrives if %s was sent before the socket opened', async (_name, accept) => {
    const app = await prepare(mode, { 'main.js': sets('old') + accept })
    app.holdSocket()
    await app.open()
    await expect.poll(app.current).toBe('old')
    const release = await app.edit({ 'main.js': sets('new') + accept })
    release()
    await expect.poll(app.current).toBe('new')
  })

  test(`applies a plugin's own update that was sent before the socket opened, with no reload`, async () => {
    let word = 'old'
    const virtual = {
      name: 'virtual',
      resolveId: (id) => (id === '/word.js' ? id : null),
      load: (id) => (id === '/word.js' ? `(globalThis.result ??= []).push('${word}'); import.meta.hot.accept()` : null),
    }
    const app = await prepare(mode, { 'main.js': `import '/word.js'` }, { plugins: [virtual] })
    app.holdSocket()
    await app.open()
    await expect.poll(app.current).toEqual(['old'])
    const release = await app.whenHeld()
    word = 'new'
    app.server.moduleGraph.invalidateModule(app.server.moduleGraph.getModuleById('/word.js'))
    app.server.ws.send({
      type: 'update',
      updates: [{ type: 'js-update', path: '/word.js', acceptedPath: '/word.js', timestamp: 1 }],
    })
    release()
    await expect.poll(app.current).toEqual(['old', 'new'])
    expect(app.loads).toHaveLength(1)
  })

  test('mends a page that failed before its socket opened', async () => {
    const app = await prepare(mode, { 'main.js': `import './missing.js'` })
    app.holdSocket()
    await app.open()
    await app.page.waitForLoadState()
    const release = await app.edit({ 'missing.js': sets('found') })
    release()
    await expect.poll(app.current).toBe('found')
    expect(await app.page.locator('vite-error-overlay').count()).toBe(0)
  })

  test('arrives if the HTML changed before the client was fetched', async () => {
    const app = await prepare(mode, {
      'index.html': htmlPage('<title>old</title>'),
      'main.js': 'globalThis.result = document.title',
    })
    app.holdRequest('/@vite/client')
    await app.open()
    const release = await app.edit({ 'index.html': htmlPage('<title>new</title>') })
    release()
    await expect.poll(app.current).toBe('new')
  })

  test.each([
    ['accepts itself', `import.meta.hot.accept()`, ''],
    ['is accepted', '', `import.meta.hot.accept('./part.js', () => {})`],
  ])('updates a module that %s and whose old code was on its way', async (_name, inPart, inRoute) => {
    const app = await prepare(mode, {
      'main.js': `import.meta.hot.on('vite:afterUpdate', () => (globalThis.result ??= 'told'))
        globalThis.navigate = () => void import('./route.js')`,
      'route.js': `import './part.js'; ${inRoute}`,
      'part.js': `${sets('old part')}; ${inPart}`,
    })
    app.holdResponseWith('old part')
    await app.open()
    await app.connected()
    await app.page.waitForLoadState()
    await app.page.evaluate('navigate()')
    const release = await app.edit({ 'part.js': `${sets('new part')}; ${inPart}` })
    await expect.poll(app.current).toBe('told')
    release()
    await expect.poll(app.current).toBe('new part')
    expect(app.loads).toHaveLength(1)
  })

  test('does not update a module that is fetched after the edit', async () => {
    const part = (name) => `(globalThis.result ??= []).push('${name}'); import.meta.hot.accept()`
    const app = await prepare(mode, {
      'main.js': `globalThis.updates = 0
        import.meta.hot.on('vite:afterUpdate', () => updates++)
        import.meta.hot.on('mark', () => (globalThis.isMarked = true))
        globalThis.navigate = () => import('./part.js')`,
      'part.js': part('old'),
    })
    await app.server.transformRequest('/part.js')
    await app.open()
    await app.connected()
    await app.page.waitForLoadState()
    app.project.write({ 'part.js': part('new') })
    await expect.poll(() => app.page.evaluate('updates')).toBe(1)
    await app.page.evaluate('navigate()')
    // Messages are handled in order, so a second update would come first.
    app.server.ws.send('mark')
    await app.page.waitForFunction('globalThis.isMarked')
    expect(await app.page.evaluate('[result, updates]')).toEqual([['new'], 1])
  })

  test('does not reload a page that started after the edit, or for ever', async () => {
    let isRestless = false
    const restless = {
      name: 'restless',
      transformIndexHtml: (_html, { server }) => void (isRestless && server.ws.send({ type: 'update', updates: [] })),
    }
    // The answer comes after a reload that the server may have asked for.
    const main = `import.meta.hot.on('vite:beforeFullReload', () => (globalThis.result = 'reloading'))
      import.meta.hot.on('mark', () => (globalThis.result ??= 'settled'))
      import.meta.hot.send('hello')`
    const app = await prepare(mode, { 'main.js': main }, { plugins: [restless] })
    app.server.ws.on('hello', (_data, client) => client.send('mark'))
    app.server.ws.send({ type: 'full-reload' })
    await app.open()
    await expect.poll(app.current).toBe('settled')
    expect(app.loads).toHaveLength(1)

    isRestless = true
    await app.open()
    await expect.poll(() => app.loads.length).toBe(12)
    await expect.poll(app.current).toBe('settled')
    expect(app.loads).toHaveLength(12)
  })
})
