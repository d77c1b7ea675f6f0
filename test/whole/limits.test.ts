import { truncateSync } from 'node:fs'
import { expect, test } from 'vitest'
import { startCli, succeed } from '../support/cli.ts'
import { openSocket, rawRequest } from '../support/http.ts'
import { createProject } from '../support/project.ts'
import { htmlPage } from '../support/samples.ts'

const numbered = (count, entryOf) => Object.fromEntries(Array.from({ length: count }, (_, n) => entryOf(n)))
const lines = (count, lineOf) => Array.from({ length: count }, (_, n) => lineOf(n)).join('\n')
const importing = (specifier, files) => ({
  'main.js': `import * as all from '${specifier}'; console.log(all)`,
  ...files,
})

const TOO_LARGE = /has 2048 MiB, and at most 64 MiB can be inlined/

/** Each project goes past one limit. */
const PROJECTS = {
  inline: [importing('../huge.png?inline'), TOO_LARGE],
  raw: [importing('../huge.png?raw'), TOO_LARGE],
  bytes: [importing('../huge.png?bytes'), TOO_LARGE],
  url: [importing('./a.css', { 'a.css': 'a { background: url(../huge.png?inline) }' }), TOO_LARGE],
  json: [importing('./a.json', { 'a.json': '['.repeat(1e5) + ']'.repeat(1e5) }), /the limit is 2000/],
  json5: [importing('./a.json5', { 'a.json5': '['.repeat(1e5) + ']'.repeat(1e5) }), /the limit is 2000/],
  imports: [
    importing('./0.css', { ...numbered(150, (n) => [`${n}.css`, `@import './${n + 1}.css';`]), '150.css': '' }),
    /limit of 100 levels/,
  ],
  // Each file imports the next under two conditions, which doubles the work at every level.
  doubling: [
    importing('./0.css', {
      ...numbered(40, (n) => [`${n}.css`, `@import './${n + 1}.css' layer(a); @import './${n + 1}.css' layer(b);`]),
      '40.css': 'a { order: 1 }',
    }),
    /limit of 10000 files/,
  ],
  composes: [
    importing('./0.module.css', {
      ...numbered(150, (n) => [`${n}.module.css`, `.a { composes: a from './${n + 1}.module.css' }`]),
      '150.module.css': '.a { order: 1 }',
    }),
    /limit of 100 levels/,
  ],
  envDepth: [{ 'main.js': '', '.env': lines(500, (n) => `VITE_${n}=$VITE_${n + 1}`) }, /more than 100 levels/],
  envLength: [
    { 'main.js': '', '.env': `VITE_0=ha\n${lines(60, (n) => `VITE_${n + 1}=$VITE_${n}$VITE_${n}`)}` },
    /more than 1048576 characters/,
  ],
}

const BUILD_EACH = `import { build } from 'rollup-preset-web'
const messages = {}
for (const root of process.argv.slice(2)) {
  messages[root] = await build({ root, configFile: false, logLevel: 'silent' }).then(() => 'built', (error) => error.message)
}
console.log(JSON.stringify(messages))`

test('past each limit comes a refusal that names it, within a small heap', async () => {
  const project = createProject({ 'build-each.js': BUILD_EACH, 'huge.png': '' })
  truncateSync(project.path('huge.png'), 2 ** 31)
  for (const [folder, [files]] of Object.entries(PROJECTS)) {
    for (const [name, content] of Object.entries({ 'index.html': htmlPage(), ...files })) {
      project.write({ [`${folder}/${name}`]: content })
    }
  }
  const output = await succeed(project, ['--max-old-space-size=200', 'build-each.js', ...Object.keys(PROJECTS)])
  const messages = JSON.parse(output)
  for (const [folder, [, refusal]] of Object.entries(PROJECTS)) expect.soft(messages[folder], folder).toMatch(refusal)
})

// Rollup holds code three times over, so what is within this limit already needs a larger heap.
test('an inline worker with 400 MiB of code is refused, within a heap that could not hold it', async () => {
  const project = createProject({
    'build-each.js': BUILD_EACH,
    'index.html': htmlPage(),
    ...importing('./0.js?worker&inline'),
    ...numbered(200, (n) => [`${n}.js`, `import a from './a.txt?raw&n=${n}'; import './${n + 1}.js'; postMessage(a)`]),
    '200.js': '',
    'a.txt': 'a'.repeat(2 ** 21),
  })
  expect(await succeed(project, ['--max-old-space-size=320', 'build-each.js', '.'])).toContain(
    '0.js: This worker has more than 64 MiB of code',
  )
})

test('a dev server with a small heap refuses messages and requests past their limits, and serves on', async () => {
  const project = createProject({ 'index.html': htmlPage(), 'main.js': 'export default "alive"' })
  const running = await startCli(project, ['dev'], undefined, { NODE_OPTIONS: '--max-old-space-size=100' })
  const { url } = running
  const mebibyte = Buffer.alloc(2 ** 20, ' ')

  const whole = await openSocket(url)
  whole.socket.send(Buffer.concat(Array(17).fill(mebibyte)))
  expect(await whole.closed).toBe(1009)
  // More than the heap holds, in pieces that are each within the limit.
  const endless = await openSocket(url)
  for (let sent = 0; sent < 200 && endless.socket.readyState === endless.socket.OPEN; sent++) {
    await new Promise((done) => endless.socket.send(mebibyte, { fin: false }, done))
  }
  expect(await endless.closed).toBe(1009)
  const largest = await openSocket(url)
  largest.socket.send(JSON.stringify({ type: 'custom', event: 'large', data: 'x'.repeat(2 ** 24 - 100) }))
  largest.socket.close(1000)
  expect(await largest.closed).toBe(1000)

  const batch = (count) => rawRequest(url, `/@batch?import=/main.js${'&have=/main.js'.repeat(count)}`)
  expect(await batch(100)).toMatchObject({ status: 200 })
  expect(await batch(101)).toMatchObject({ status: 400, text: expect.stringContaining('at most 100 modules') })

  const longPath = `/@fs/${project.root.replaceAll('\\', '/').replace(/^\//, '')}/${'a/'.repeat(2100)}main.js`
  for (const path of [longPath, `${longPath}?import&raw`, `/@batch?entry=${longPath}`]) {
    expect(await rawRequest(url, path)).toMatchObject({ status: 403, text: expect.stringContaining('is not served') })
  }
  // Node's own limit on a request's head.
  expect(await rawRequest(url, `/${'a/'.repeat(10_000)}`)).toMatchObject({ status: 431 })

  expect((await rawRequest(url, '/main.js')).text, running.output).toContain('alive')
})
