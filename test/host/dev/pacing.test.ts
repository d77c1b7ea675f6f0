import { basename } from 'node:path'
import { createLogger } from 'rollup-preset-web'
import { expect, onTestFinished, test, vi } from 'vitest'
import { LazyImportQueue } from '../../../host/client/batch/lazy-import-queue.ts'
import { CompileQueue } from '../../../host/dev/compiler/compile-queue.ts'
import { createApp, openApp, startDev } from '../../support/app.ts'
import { currentResult } from '../../support/browser.ts'
import { gate } from '../../support/gate.ts'

const range = (length) => Array.from({ length }, (_, index) => index)

test('an older queue goes first, speculative work goes last, and the event loop turns in between', async () => {
  const order = []
  const queues = {
    speculative: new CompileQueue('speculative'),
    first: new CompileQueue('request'),
    second: new CompileQueue('request'),
  }
  const work = ['speculative', 'second', 'first'].flatMap((name) =>
    range(50).map(() => queues[name].add(async () => order.push(name))),
  )
  setImmediate(() => order.push('request'))
  void queues.first.add(() => new Promise(() => {}))
  await Promise.all(work)
  expect([...new Set(order)]).toEqual(['first', 'request', 'second', 'speculative'])
  expect(order.filter((name) => name !== 'request').join()).toMatch(/^(first,){50}(second,){50}(speculative,?){50}$/)
})

/** Makes eight lazy imports at once. It gives a function that answers some, and says how many were sent and which ended. */
function importTogether() {
  vi.useFakeTimers()
  onTestFinished(() => vi.useRealTimers())
  const lazyImports = new LazyImportQueue()
  const [sent, ended] = [[], []]
  const responses = range(8).map(gate)
  responses.forEach(async ({ opened }, index) => {
    await lazyImports.request(() => (sent.push(index), opened))
    await lazyImports.allArrived
    ended.push(index)
  })
  return async function answer(indexes, milliseconds = 0) {
    for (const index of indexes) responses[index].open()
    await vi.advanceTimersByTimeAsync(milliseconds)
    return [sent.length, ended.toSorted()]
  }
}

test('lazy imports leave a connection free, and end together', async () => {
  const answer = importTogether()
  expect(await answer([])).toEqual([5, []])
  expect(await answer([0], 100)).toEqual([6, []])
  expect(await answer([1, 2, 3, 4, 5, 6], 50)).toEqual([8, []])
  expect(await answer([7], 5)).toEqual([8, range(8)])
})

test('lazy imports end one by one when the server is slow', async () => {
  const answer = importTogether()
  expect(await answer([0], 200)).toEqual([6, [0]])
  expect(await answer([1])).toEqual([7, [0, 1]])
})

test('a lazy import that is stuck or fails holds up no other', async () => {
  const { opened, open } = gate()
  const { page } = await openApp('dev', {
    options: { plugins: [{ name: 'slow', transform: (_code, id) => (id.endsWith('/0.js') ? opened : null) }] },
    files: {
      ...Object.fromEntries(range(14).map((index) => [`${index}.js`, index % 2 ? 'export {' : 'export {}'])),
      'main.js': `globalThis.result = {}
        ${range(14).map((index) => `import('./${index}.js').then(() => 'ran', () => 'failed').then((end) => result[${index}] = end)`)}`,
    },
  })
  const ends = Object.fromEntries(range(14).map((index) => [index, index % 2 ? 'failed' : 'ran']))
  await expect.poll(() => currentResult(page)).toEqual({ ...ends, 0: undefined })
  open()
  await expect.poll(() => currentResult(page)).toEqual(ends)
})

test('a start compiles ahead what the last page loaded and is still imported, and nothing else', async () => {
  const main = (lazy) => `globalThis.later = () => import('./unused.js')
    Promise.all([${lazy.map((name) => `import('./${name}.js')`)}]).then((all) => (globalThis.result = all.length))`
  const project = createApp({
    'main.js': main(['dropped', 'broken', 'route']),
    'route.js': `import './below.js'`,
    ...Object.fromEntries(['below', 'dropped', 'broken', 'unused'].map((name) => [`${name}.js`, 'export {}'])),
  })
  const cacheDir = project.path('cache')
  const first = await openApp('dev', { project, options: { cacheDir } })
  expect(await first.result()).toBe(3)
  await first.server.close()

  project.write({ 'main.js': main(['broken', 'route']), 'broken.js': 'export {' })
  const [compiled, errors] = [[], []]
  const plugins = [{ name: 'spy', transform: (_code, id) => void compiled.push(basename(id)) }]
  const customLogger = { ...createLogger('silent'), error: (message) => errors.push(message) }
  const { server } = await startDev(project, { cacheDir, plugins, customLogger })
  await expect.poll(() => compiled).toEqual(expect.arrayContaining(['below.js', 'broken.js']))
  await server.waitForRequestsIdle()
  expect([compiled.toSorted(), errors]).toEqual([['below.js', 'broken.js', 'main.js', 'route.js'], []])
})

test('a large project is scanned later, and what changed until then is not missed', async () => {
  const project = createApp({
    ...Object.fromEntries(range(600).map((index) => [`notes/${index}.txt`, ''])),
    'edited.js': 'export default "before"',
    'deleted.js': '',
    'main.js': `export default import.meta.glob('./pages/*.js')`,
  })
  const { server } = await startDev(project)
  const codeOf = (url) => server.transformRequest(url).then(({ code }) => code, String)
  await Promise.all(['/edited.js', '/deleted.js', '/main.js'].map(codeOf))
  project.write({ 'edited.js': 'export default "after"', 'pages/new.js': '', 'deleted.js': null })
  await expect.poll(() => codeOf('/edited.js')).toContain('after')
  await expect.poll(() => codeOf('/main.js')).toContain('pages/new.js')
  await expect.poll(() => codeOf('/deleted.js')).toContain('there is no such file')
  expect(Object.values(server.watcher.getWatched()).flat()).toContain('599.txt')
})
