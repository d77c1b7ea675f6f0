import { readFileSync, renameSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { DEV_MODES, openApp } from '../../support/app.ts'

const OVERLAY = 'vite-error-overlay'

/** An app whose modules call `log`. `edit` writes files and expects exactly these new entries, with no reload. */
async function openLoggingApp(mode, files, options) {
  const main = `import './log.js'\n${files['main.js']}\nglobalThis.result = true`
  const log = `globalThis.entries = []; globalThis.log = (...parts) => entries.push(parts.join(' '))`
  const app = await openApp(mode, { files: { ...files, 'main.js': main, 'log.js': log }, options })
  await app.result()
  await expect.poll(() => app.server.ws.clients.size).toBe(1)
  const started = await app.page.evaluate('globalThis.isFirstLoad = true, entries.splice(0)')
  async function edit(changes, expected) {
    if (typeof changes === 'function') changes()
    else app.project.write(changes)
    await expect.poll(() => app.page.evaluate('entries')).toEqual(expected)
    expect(await app.page.evaluate('entries.length = 0, globalThis.isFirstLoad')).toBe(true)
  }
  const reloaded = () =>
    expect.poll(() => app.page.evaluate('globalThis.result && !globalThis.isFirstLoad').catch(() => false)).toBe(true)
  return { ...app, started, edit, reloaded }
}

const overlayText = (page) =>
  page.evaluate(`document.querySelector('${OVERLAY}')?.shadowRoot.textContent ?? ''`).catch(() => 'navigating')

describe.each(DEV_MODES)('hot updates (%s)', (mode) => {
  test('the overlay stays until every broken module is fixed or no longer imported', async () => {
    const good = (name) => `log('${name}'); import.meta.hot.accept()`
    const { edit, project, page } = await openLoggingApp(mode, {
      'main.js': `import './first.js'; import './second.js'; import './parent.js'`,
      'first.js': good('first'),
      'second.js': good('second'),
      'parent.js': `import './child.js'; import.meta.hot.accept()`,
      'child.js': good('child'),
    })
    for (const name of ['child.js', 'first.js', 'second.js']) {
      project.write({ [name]: `import './missing-in-${name}'` })
      await expect.poll(() => overlayText(page)).toContain(`missing-in-${name}`)
    }
    await edit({ 'second.js': good('second') }, ['second'])
    expect(await overlayText(page)).toContain('missing-in-first.js')
    await edit({ 'first.js': good('first') }, ['first'])
    expect(await overlayText(page)).toContain('missing-in-child.js')
    await edit({ 'parent.js': good('parent') }, ['parent'])
    await expect.poll(() => overlayText(page)).toBe('')
  })

  test('a file that a hook links through updateModuleInfo updates the module, each time', async () => {
    let server
    const includes = {
      name: 'includes',
      configureServer: (given) => void (server = given),
      transform(name, id) {
        if (!id.endsWith('.shader')) return null
        const { moduleGraph, config } = server
        const file = `${config.root}/${name}`
        const linked = new Set([moduleGraph.createFileOnlyEntry(file)])
        void moduleGraph.updateModuleInfo(moduleGraph.getModuleById(id), linked, null, new Set(), null, true)
        return `export default ${JSON.stringify(readFileSync(file, 'utf8'))}`
      },
    }
    const files = {
      'main.js': `import './material.js'`,
      'material.js': `import text from './a.shader'; log(text); import.meta.hot.accept()`,
      'a.shader': 'part.txt',
      'part.txt': 'one',
    }
    const { started, edit } = await openLoggingApp(mode, files, { plugins: [includes] })
    expect(started).toEqual(['one'])
    for (const text of ['two', 'three']) await edit({ 'part.txt': text }, [text])
  })

  test('an update or a hook that never ends does not block later ones', async () => {
    const part = (name, more = '') => `log('${name}'); import.meta.hot.accept(); ${more}`
    let isStuck = false
    const stuck = {
      name: 'stuck',
      hotUpdate: ({ file }) => (file.endsWith('hook.txt') ? new Promise(() => (isStuck = true)) : undefined),
    }
    const files = { 'main.js': `import './a.js'; import './b.js'`, 'a.js': part('a'), 'b.js': part('b') }
    const { edit, project } = await openLoggingApp(mode, files, { plugins: [stuck] })
    await edit({ 'a.js': part('waits', 'await new Promise(() => {})') }, ['waits'])
    project.write({ 'hook.txt': '' })
    await expect.poll(() => isStuck).toBe(true)
    await edit({ 'b.js': part('b again') }, ['b again'])
    await edit({ 'a.js': part('a again') }, ['a again'])
  })

  test('a new file does not reload the page for a module that stays broken', async () => {
    const { edit, server } = await openLoggingApp(mode, {
      'main.js': `import './list.js'`,
      'list.js': `log(Object.keys(import.meta.glob('./pages/*.js'))); import.meta.hot.accept()`,
      'pages/a.js': '',
      'broken.js': `import './missing.js'`,
    })
    await expect(server.transformRequest('/broken.js')).rejects.toThrow('missing.js')
    await edit({ 'pages/b.js': '' }, ['./pages/a.js,./pages/b.js'])
  })

  test('accept in all its forms, with dispose and data', async () => {
    const self = (version) => `import { leaf } from './leaf.js'
      export const value = '${version}' + leaf
      import.meta.hot.data.runs = (import.meta.hot.data.runs ?? 0) + 1
      import.meta.hot.dispose((data) => log('dispose', data.runs))
      import.meta.hot?.accept((next) => log('self', next.value))`
    const { edit, project, reloaded, page } = await openLoggingApp(mode, {
      'main.js': `import './self.js'; import './one #1.js'; import './a.js'; import './b.js'; import './plain.js'
        import.meta.hot.accept('./one #1.js', (next) => log('one', next.default))
        import.meta.hot.accept([/* first */ './a', "./b.js",], ([a, b]) => log('list', a?.default, b?.default))`,
      'self.js': self('s1'),
      'leaf.js': `export const leaf = 'l1'`,
      'one #1.js': 'export default 1',
      'a.js': 'export default 1',
      'b.js': 'export default 1',
      'plain.js': '',
    })
    await edit({ 'self.js': self('s2') }, ['dispose 1', 'self s2l1'])
    await edit({ 'leaf.js': `export const leaf = 'l2'` }, ['dispose 2', 'self s2l2'])
    await edit({ 'one #1.js': 'export default 2' }, ['one 2'])
    await edit({ 'b.js': 'export default 3' }, ['list  3'])
    await edit(() => {
      project.write({ 'a.js.tmp': 'export default 4' })
      renameSync(project.path('a.js.tmp'), project.path('a.js'))
    }, ['list 4 '])
    project.write({ 'plain.js': '// nothing accepts this' })
    await reloaded()
    expect(page.errors).toEqual([])
  })

  test('acceptExports stops an update only for importers of those exports', async () => {
    const source = (n) =>
      `export const hot = ${n}, cold = ${n}; import.meta.hot.acceptExports(['hot'], (next) => log('own', next.hot))`
    const { edit } = await openLoggingApp(mode, {
      'main.js': `import { hot } from './source.js'; import './cold-user.js'`,
      'cold-user.js': `import { cold as renamed } from './source.js'; log('cold', renamed); import.meta.hot.accept()`,
      'source.js': source(1),
    })
    await edit({ 'source.js': source(2) }, ['cold 2', 'own 2'])
  })

  test('invalidate passes an update on, and ends in a reload if nothing takes it', async () => {
    const picky = (n) =>
      `export default ${n}; log('ran', ${n}); import.meta.hot.accept(() => import.meta.hot.invalidate())`
    const { edit, project, reloaded } = await openLoggingApp(mode, {
      'main.js': `import './parent.js'; import './alone.js'`,
      'parent.js': `import n from './picky.js'; log('parent', n); import.meta.hot.accept()`,
      'picky.js': picky(1),
      'alone.js': picky(1),
    })
    await edit({ 'picky.js': picky(2) }, ['ran 2', 'parent 2'])
    project.write({ 'alone.js': picky(2) })
    await reloaded()
  })

  test('invalidate passes on the update of a virtual module only if it has changed', async () => {
    let routes = 1
    const plugin = {
      name: 'routes',
      resolveId: (id) => (id === 'virtual:routes' ? '\0routes' : null),
      load: (id) =>
        id === '\0routes'
          ? `export { default as meta } from '/meta.js'; export const routes = ${routes}
            import.meta.hot.accept(() => { import.meta.hot.invalidate(); import.meta.hot.send('asked') })`
          : null,
    }
    const files = {
      'main.js': `import './router.js'; import './other.js'`,
      'router.js': `import { routes, meta } from 'virtual:routes'; log(routes, meta); import.meta.hot.accept()`,
      'other.js': `import.meta.hot.accept()`,
      'meta.js': `export default 'a'`,
    }
    const { edit, server } = await openLoggingApp(mode, files, { plugins: [plugin] })
    const reload = () => server.reloadModule(server.moduleGraph.getModuleById('\0routes'))
    await Promise.all([new Promise((done) => server.ws.on('asked', done)), reload()])
    await edit({ 'other.js': `log('other'); import.meta.hot.accept()` }, ['other'])
    await edit({ 'meta.js': `export default 'b'` }, ['1 b'])
    routes = 2
    await edit(reload, ['2 b'])
  })

  test('prunes what is no longer imported, however deep, and runs it again when it comes back', async () => {
    const host = (imports) => `${imports}; import.meta.hot.accept()`
    const { edit } = await openLoggingApp(mode, {
      'main.js': `import './host.js'; import './other.js'`,
      'host.js': host(`import './middle.js'`),
      'other.js': host(''),
      'middle.js': `import './effect.js'`,
      'effect.js': `log('effect'); import.meta.hot.dispose(() => log('dispose')); import.meta.hot.prune(() => log('prune'))`,
    })
    await edit({ 'host.js': host('') }, ['dispose', 'prune'])
    await edit({ 'other.js': host(`import './middle.js'`) }, ['effect'])
  })

  test('updates through a cycle, and keeps one instance of what lies above a boundary', async () => {
    const b = (n) => `import { a } from './a.js'; export const b = () => ${n}`
    const { edit, page } = await openLoggingApp(mode, {
      'main.js': `import './store.js'; globalThis.later = () => import('./later.js')`,
      'store.js': `import './view.js'; log('store')`,
      'view.js': `import { a } from './a.js'; log('view', a()); import.meta.hot.accept()`,
      'a.js': `import { b } from './b.js'; export const a = () => b()`,
      'b.js': b(1),
      'later.js': `import './store.js'; log('later')`,
    })
    await edit({ 'b.js': b(2) }, ['view 2'])
    await edit(() => void page.evaluate('later().then(() => {})'), ['later'])
  })

  test('an entry that is imported back runs once after an update and a reload', async () => {
    const main = (n) => `import './child.js'; (globalThis.result ??= []).push(${n}); import.meta.hot.accept()`
    const { project, page, current, result, server } = await openApp(mode, {
      files: { 'main.js': main(1), 'child.js': `import './main.js'` },
    })
    await result()
    await expect.poll(() => server.ws.clients.size).toBe(1)
    project.write({ 'main.js': main(2) })
    await expect.poll(current).toContain(2)
    await page.reload()
    expect(await result()).toEqual([2])
  })

  test('carries events both ways, and drops the listeners of a replaced module', async () => {
    const listener = (n) => `const { hot } = import.meta
      import.meta.hot.accept()
      const gone = () => log('gone')
      hot.on('pong', gone); hot.off('pong', gone)
      for (const name of ['pong', 'vite:beforeUpdate', 'vite:afterUpdate']) hot.on(name, (data) => log(${n}, name, data.type))`
    const plugin = {
      name: 'ping',
      configureServer: (server) => server.hot.on('ping', (data, client) => client.send('pong', data)),
    }
    const { edit, page } = await openLoggingApp(
      mode,
      { 'main.js': `import './listener.js'; globalThis.hot = import.meta.hot`, 'listener.js': listener(1) },
      { plugins: [plugin] },
    )
    await edit({ 'listener.js': listener(2) }, ['1 vite:beforeUpdate update', '2 vite:afterUpdate update'])
    await edit(() => void page.evaluate(`hot.send('ping', { type: 'mine' })`), ['2 pong mine'])
  })

  test('shows errors in the overlay, and clears it with the fix', async () => {
    const view = (body) => `${body}\nimport.meta.hot.accept()`
    const { edit, project, page } = await openLoggingApp(mode, {
      'main.js': `import './view.js'`,
      'view.js': view(`log('v1')`),
    })
    project.write({ 'view.js': view(`import './missing.js'`) })
    await expect.poll(() => overlayText(page)).toMatch(/view\.js:1:8: Cannot find/)
    await edit({ 'missing.js': `log('found')` }, ['found'])
    expect(await overlayText(page)).toBe('')

    project.write({ 'missing.js': null })
    await expect.poll(() => overlayText(page)).toMatch(/Cannot find/)
    await edit({ 'missing.js': `log('restored')` }, ['restored'])

    await edit({ 'view.js': view(`log('throws'); throw new Error('at run time')`) }, ['throws'])
    await edit({ 'view.js': view(`log('v2')`) }, ['v2'])
    expect(await overlayText(page)).toBe('')
  })

  test('recovers from an error on the first load', async () => {
    const { project, page, current } = await openApp(mode, {
      files: {
        'main.js': `import { n } from './broken.ts'; globalThis.result = n; import.meta.hot.accept()`,
        'broken.ts': 'export const n: = 1',
      },
    })
    await expect.poll(() => overlayText(page)).toContain('broken.ts')
    project.write({ 'broken.ts': 'export const n: number = 1' })
    await expect.poll(current).toBe(1)
    expect(await overlayText(page)).toBe('')
  })

  test('swaps a linked stylesheet and a style tag in place', async () => {
    const { project, page, server } = await openLoggingApp(mode, {
      'index.html': `<link rel="stylesheet" href="/caf%E9.css" vite-ignore>
        <link rel="stylesheet" href="/linked a.css"><script type="module" src="/main.js"></script>
        <style data-vite-dev-id="rendered">p { color: red }</style>`,
      'linked a.css': 'body { z-index: 1 }',
      'main.js': `import { updateStyle } from '/@vite/client'; updateStyle('rendered', 'body { order: 7 }')`,
    })
    project.write({ 'linked a.css': 'body { z-index: 2 }' })
    const state = `[getComputedStyle(document.body).zIndex, getComputedStyle(document.body).order,
      document.querySelectorAll('link, style').length, globalThis.isFirstLoad]`
    await expect.poll(() => page.evaluate(state)).toEqual(['2', '7', 3, true])
    expect(server.ws.clients.size).toBe(1)
  })

  test('takes 1,000 files that change together', async () => {
    const numbers = Array.from({ length: 1000 }, (_, index) => index)
    const branch = (value) => Object.fromEntries(numbers.map((n) => [`parts/${n}.js`, `export default ${value}`]))
    const used = numbers.filter((n) => n % 25 === 0)
    const { project, current, result } = await openApp(mode, {
      files: {
        ...branch(1),
        'main.js': `${used.map((n) => `import n${n} from './parts/${n}.js'`).join('\n')}
          globalThis.result = ${used.map((n) => `n${n}`).join(' + ')}`,
      },
    })
    expect(await result()).toBe(40)
    project.write(branch(2))
    await expect.poll(current, { timeout: 20_000 }).toBe(80)
  })
})
