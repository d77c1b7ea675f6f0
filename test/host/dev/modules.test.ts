import { symlinkSync } from 'node:fs'
import { get } from 'node:http'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { readHotCalls } from '../../../host/dev/imports/hot-calls.ts'
import { moduleUrlOf } from '../../../host/dev/middlewares/module-request.ts'
import { addressOf, unwrapId, withParameter } from '../../../host/dev/urls.ts'
import { loadLexer } from '../../../shared/syntax/lexer.ts'
import { createApp, DEV_MODES, runApp, startDev } from '../../support/app.ts'
import { seeded } from '../../support/properties.ts'

/** Sends a path as it is written, which `fetch` would tidy up. */
const getRaw = (url, path) =>
  new Promise((resolve, reject) => {
    get(url, { path, agent: false }, async (response) => {
      resolve({ status: response.statusCode, text: Buffer.concat(await response.toArray()).toString() })
    }).on('error', reject)
  })

describe('modules as plain ESM', () => {
  test('writes the URL of each kind of import', async () => {
    const project = createApp({
      'a.js': [
        `import './b'`,
        `import data from './data.json' with { type: 'json' }`,
        `export * from '../outside.js'`,
        `import 'virtual:x'`,
        `import 'https://cdn.test/x.js'`,
        `import('./data.json', { with: { type: 'json' } })`,
        `import(/* @vite-ignore */ './absent.js')`,
      ].join('\n'),
      'b.ts': '',
      'data.json': '1',
      '../outside.js': '',
    })
    const plugins = [{ name: 'virtual', resolveId: (id) => (id === 'virtual:x' ? '\0virtual:x' : null) }]
    const { server } = await startDev(project, { base: '/app/', plugins })
    expect((await server.transformRequest('/a.js')).code.split('\n')).toEqual([
      `import "/app/b.ts"`,
      `import data from "/app/data.json?import";`,
      `export * from "/app/@fs${project.path('../outside.js')}"`,
      `import "/app/@id/__x00__virtual:x"`,
      `import "https://cdn.test/x.js"`,
      `import("/app/data.json?import")`,
      `import(/* @vite-ignore */ "./absent.js")`,
    ])
  })

  test.each(DEV_MODES)('runs odd names, run-time imports and a hashbang (%s)', async (mode) => {
    const names = ['a b', 'C#', 'why?', '100%', '%41', `it's "so"`, '[id] (1)', '日本']
    const main = `#!/usr/bin/env node
      ${names.map((name, index) => `import n${index} from ${JSON.stringify(`./${name}/${name}.js`)}`).join('\n')}
      const path = ['.', 'data.json'].join('/')
      globalThis.result = [${names.map((_, index) => `n${index}`)}, (await import(/* @vite-ignore */ path)).default, !!import.meta.hot]`
    const files = Object.fromEntries(
      names.map((name) => [`${name}/${name}.js`, `export default ${JSON.stringify(name)}`]),
    )
    const result = await runApp(mode, { dir: 'my #1 app', files: { ...files, 'main.js': main, 'data.json': '7' } })
    expect(result).toEqual([...names, 7, true])
  })

  test('answers with 304 until the module changes, and sends other files as they are', async () => {
    const project = createApp({ 'a.ts': 'export const a: number = 1', 'a.css': 'a { top: 0 }', 'a.json': '{ }' })
    const { url } = await startDev(project, { define: { 'APP.name': '"x"' } })
    const etag = (await fetch(`${url}a.ts`)).headers.get('etag')
    const status = async () => (await fetch(`${url}a.ts`, { headers: { 'if-none-match': etag } })).status
    expect(await status()).toBe(304)
    project.write({ 'a.ts': 'export const a: number = 2' })
    await expect.poll(status).toBe(200)

    const text = async (path, headers) => (await fetch(url + path, { headers })).text()
    expect(await text('a.json')).toBe('{ }')
    expect(await text('a.json?import')).toContain('export default')
    expect(await text('a.css', { accept: 'text/css' })).toMatch(/^a \{/)
    expect(await text('@vite/env')).toContain('(globalThis["APP"] ??= {})["name"] = ("x"')
    expect((await fetch(`${url}missing.js`, { headers: { accept: 'text/javascript' } })).status).toBe(404)
  })

  test.each([
    [`\n  import './nope.js'`, /a\.js:2:10: Cannot find "\.\/nope\.js"\./],
    [
      `import.meta.hot.accept([name])`,
      /a\.js:1:25: import\.meta\.hot\.accept needs a string literal, or an array of them\./,
    ],
    [`const a = <b>it's</b>\n`, /a\.js:\d:\d+: This is not valid JavaScript\.\nCorrect the syntax\. If it is JSX/],
  ])('says what is wrong with %j', async (code, message) => {
    const { server } = await startDev(createApp({ 'a.js': code }))
    await expect(server.transformRequest('/a.js')).rejects.toThrow(message)
  })

  test('loads no file that server.fs keeps back, by any kind of URL, unless served code imports it', async () => {
    const secret = 'export default "SECRET"'
    const project = createApp({
      '../private/secret.js': secret,
      '../private/shared.js': 'export default "shared"',
      '.env.js': secret,
      'uses.js': `import '../private/shared.js'; import './.env.js'`,
      'mapped.js': 'run()\n//# sourceMappingURL=mapped.map',
      'mapped.map': JSON.stringify({ version: 3, sources: ['../private/secret.js'], mappings: 'AAAA' }),
    })
    symlinkSync(project.path('../private/secret.js'), project.path('link.js'))
    const file = project.path('../private/secret.js')
    const plugins = [{ name: 'proxy', load: (id) => (id.startsWith('\0proxy:') ? secret : null) }]
    const { url } = await startDev(project, { plugins, server: { fs: { allow: ['.'] } } })
    const shared = `/@fs${project.path('../private/shared.js')}`
    expect((await getRaw(url, shared)).status).toBe(403)
    expect((await getRaw(url, '/uses.js')).status).toBe(200)
    expect((await getRaw(url, shared)).text).toContain('shared')

    const paths = [`/@fs${file}`, file, `/@id/${file}`, `/@id/__x00__proxy:${file}`, `/absent/..${file}`]
    paths.push('/@id/../private/secret.js', '/%2e%2e/private/secret.js', '/link.js', '/.env.js', '/mapped.js')
    for (const path of paths) {
      for (const query of ['', '?import&raw', '?raw??', '?direct', '?source-map', '?import&inline']) {
        expect((await getRaw(url, path + query)).text, path + query).not.toMatch(/SECRET|U0VDUkVU|NFQ1JFV|TRUNSRV/)
      }
    }
  })

  test('any id has a URL that leads back to it', () => {
    const name = fc.string({ unit: 'grapheme', minLength: 1 }).filter((text) => !text.includes('__x00__'))
    fc.assert(
      fc.property(fc.constantFrom('/root/', '\0', 'virtual:'), name, (start, rest) => {
        const { url, encodedUrl } = addressOf(`${start}x${rest}x`, '/root')
        const sent = new URL(withParameter(encodedUrl, 'import'), 'http://localhost')
        fc.pre(!/\/\.\.?\/|\?.*\?/.test(url))
        expect(unwrapId(moduleUrlOf(sent.pathname + sent.search))).toBe(url)
      }),
      seeded(),
    )
  })

  test('reads any list of accepted paths, however it is spaced', async () => {
    const { parse } = await loadLexer()
    const gap = fc.constantFrom('', ' ', '\n', '/* ], " */', '// )\n')
    fc.assert(
      fc.property(fc.array(fc.string({ unit: 'grapheme' })), gap, (paths, space) => {
        const list = paths.map((path) => space + JSON.stringify(path) + space).join(',')
        const code = `import.meta.hot?.accept(${space}[${list}], () => {})`
        const { acceptedImports, acceptsSelf } = readHotCalls(code, parse(code)[0])
        expect([acceptedImports.map(({ value }) => value), acceptsSelf]).toEqual([paths, false])
      }),
      seeded(),
    )
  })
})
