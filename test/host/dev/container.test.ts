import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import MagicString from 'magic-string'
import { describe, expect, test } from 'vitest'
import { createApp, DEV_MODES, runApp, startDev } from '../../support/app.ts'
import { recordingLogger } from '../../support/http.ts'

async function serve(files, plugins, options = {}) {
  const project = createApp(files)
  const { server, url } = await startDev(project, { plugins, ...options })
  return { project, server, url, ...server.environments }
}

const prepending = (name, text) => ({
  name,
  transform(code, id) {
    if (!id.endsWith('main.ts')) return null
    const edited = new MagicString(code).prepend(text)
    return { code: edited.toString(), map: edited.generateMap({ hires: true }) }
  },
})

describe('the plugin container', () => {
  test('calls hooks by order and enforce, and only where their filters match', async () => {
    const calls = []
    const noting = (name, hook, rest) => ({
      name,
      ...rest,
      transform: { ...hook, handler: (_code, id) => void calls.push(`${name} ${id.split('/').at(-1)}`) },
    })
    const { client } = await serve({ 'a.js': '// marked', 'b.js': '' }, [
      noting('last', { order: 'post', filter: { id: /a\.js$/g } }, { enforce: 'pre' }),
      noting('glob', { filter: { id: { include: '**/*.js', exclude: ['**/a.js'] } } }),
      noting('code', { filter: { code: 'marked' } }),
      noting('early', {}, { enforce: 'pre' }),
      noting('first', { order: 'pre', filter: { code: { exclude: /marked/ } } }, { enforce: 'post' }),
    ])
    await client.transformRequest('/a.js')
    await client.transformRequest('/b.js')
    expect(calls).toEqual(['early a.js', 'code a.js', 'last a.js', 'first b.js', 'early b.js', 'glob b.js'])
  })

  test('runs the life hooks once, or for each environment if a plugin asks', async () => {
    const calls = []
    const noting = (name, rest) => ({
      name,
      ...rest,
      ...Object.fromEntries(
        ['buildStart', 'buildEnd', 'closeBundle'].map((hook) => [
          hook,
          function () {
            calls.push(`${name} ${hook} ${this.environment.name}`)
          },
        ]),
      ),
    })
    const { server, ssr } = await serve({ 'a.js': '' }, [
      noting('once'),
      noting('each', { perEnvironmentStartEndDuringDev: true }),
    ])
    await ssr.transformRequest('/a.js')
    await server.close()
    const callsOf = (name) => calls.filter((call) => call.startsWith(name)).map((call) => call.slice(5))
    expect(callsOf('once')).toEqual(['buildStart client', 'buildEnd client', 'closeBundle client'])
    expect(callsOf('each').filter((call) => call.endsWith('ssr'))).toEqual([
      'buildStart ssr',
      'buildEnd ssr',
      'closeBundle ssr',
    ])
  })

  test('lets buildStart ask for a module', async () => {
    let code
    const plugin = {
      name: 'eager',
      async buildStart() {
        await new Promise(setImmediate)
        code = (await this.environment.transformRequest('/a.js')).code
      },
    }
    await serve({ 'a.js': 'export default 1' }, [plugin])
    expect(code).toBe('export default 1')
  })

  test('passes custom options, attributes, meta and the ssr flag through this.resolve', async () => {
    const seen = []
    const wrapping = (name) => ({
      name,
      enforce: 'pre',
      resolveId(source, importer, options) {
        if (source === 'wrapped')
          return this.resolve(source, importer, { ...options, custom: { ...options.custom, [name]: 1 } })
      },
    })
    const provider = {
      name: 'provider',
      enforce: 'pre',
      resolveId(source, _importer, { custom, attributes, ssr }) {
        if (source !== 'wrapped') return null
        seen.push({ custom, attributes, ssr })
        return { id: '\0wrapped', meta: { resolved: true } }
      },
      load: (id) => (id === '\0wrapped' ? { code: 'export default 1', meta: { loaded: true } } : null),
    }
    const { server, ssr } = await serve(
      { 'a.js': `import 'wrapped' with { kind: 'x' }` },
      [wrapping('one'), wrapping('two'), provider],
      {
        optimizeDeps: { noDiscovery: true },
      },
    )
    expect((await server.transformRequest('/a.js', { ssr: true })).code).toBe('import "/@id/__x00__wrapped";')
    expect(seen.at(-1)).toEqual({ custom: { one: 1, two: 1 }, attributes: { kind: 'x' }, ssr: true })
    await ssr.transformRequest('/@id/__x00__wrapped')
    expect(ssr.pluginContainer.getModuleInfo('\0wrapped').meta).toEqual({ resolved: true, loaded: true })
  })

  test('this.load works from resolveId in a cycle, and gives what Rollup tells of a module', async () => {
    const loaded = {}
    const parsed = {}
    const name = (id) => id.split('/').at(-1)
    const plugin = {
      name: 'inspect',
      enforce: 'pre',
      async resolveId(source, importer) {
        if (!source.startsWith('./')) return null
        const resolved = await this.resolve(source, importer)
        const { exports, hasDefaultExport, ast } = await this.load(resolved)
        loaded[source] = [exports, hasDefaultExport, ast.type]
        return resolved
      },
      moduleParsed(info) {
        parsed[name(info.id)] = [info.importedIds.map(name), info.dynamicallyImportedIds.map(name)]
      },
    }
    const { client } = await serve(
      { 'a.js': `import './b.js'; export const a = 1`, 'b.js': `import('./a.js'); export default 1` },
      [plugin],
    )
    await client.transformRequest('/a.js')
    await client.waitForRequestsIdle()
    expect(loaded).toEqual({ './b.js': [['default'], true, 'Program'], './a.js': [['a'], false, 'Program'] })
    expect(parsed).toEqual({ 'a.js': [['b.js'], []], 'b.js': [[], ['a.js']] })
  })

  test.each(DEV_MODES)('serves emitted files at working URLs (%s)', async (mode) => {
    const plugin = {
      name: 'emitter',
      buildStart() {
        this.emitFile({ type: 'asset', fileName: 'fixed/info.json', source: '"fixed"' })
      },
      resolveId: (source) => (source === 'virtual:emitted' ? '\0emitted' : null),
      load(id) {
        if (id !== '\0emitted') return null
        const reference = this.emitFile({ type: 'asset', name: 'a #1.txt' })
        this.setAssetSource(reference, 'named')
        return `export default import.meta.ROLLUP_FILE_URL_${reference}`
      },
    }
    const main = `import url from 'virtual:emitted'
      globalThis.result = [await (await fetch(url)).text(), await (await fetch('/base/fixed/info.json')).json()]`
    const options = { base: '/base/', plugins: [plugin] }
    expect(await runApp(mode, { files: { 'main.js': main }, options })).toEqual(['named', 'fixed'])
  })

  test.each(DEV_MODES)('takes plugins from the options hook, and makes up synthetic exports (%s)', async (mode) => {
    const added = {
      name: 'added',
      resolveId: (source) => (source === 'virtual:made' ? { id: '\0made', syntheticNamedExports: 'all' } : null),
      load: (id) => (id === '\0made' ? `export const real = 1, all = { 'made up': 2 }; export default 3` : null),
    }
    const plugins = [{ name: 'adder', options: (options) => ({ ...options, plugins: [added, ...options.plugins] }) }]
    const main = `import whole, { real, 'made up' as made } from 'virtual:made'; globalThis.result = [real, made, whole]`
    expect(await runApp(mode, { files: { 'main.js': main }, options: { plugins } })).toEqual([1, 2, 3])
  })

  test('tells transform hooks the module type, and filters by it', async () => {
    const types = []
    const handler = (_code, _id, { moduleType }) => void types.push(moduleType)
    const plugin = { name: 'types', enforce: 'pre', transform: { filter: { moduleType: ['tsx', 'js'] }, handler } }
    const { client } = await serve({ 'a.tsx': '', 'b.mts': '', 'c.mjs': '' }, [plugin])
    for (const url of ['/a.tsx', '/b.mts', '/c.mjs']) await client.transformRequest(url)
    expect(types).toEqual(['tsx', 'js'])
  })

  test('chains source maps, but only when one is asked for', async () => {
    let reads = 0
    const lazy = {
      name: 'lazy',
      transform: (code) => ({
        code,
        get map() {
          reads++
          return null
        },
      }),
    }
    const source = `import './b.js'; const target: number = 1\nimport.meta.hot.accept(() => target)\n`
    const { url } = await serve({ 'C# x/main.ts': source, 'C# x/b.js': '' }, [
      { ...prepending('before', '\n\n'), enforce: 'pre' },
      prepending('after', 'void 0;'),
      lazy,
    ])
    const code = await (await fetch(`${url}C%23%20x/main.ts`)).text()
    expect(reads).toBe(0)
    const map = await (await fetch(new URL(/sourceMappingURL=(.*)/.exec(code)[1], url))).json()
    expect([map.sources, map.sourcesContent]).toEqual([['main.ts'], [source]])
    const before = code.slice(0, code.indexOf('target')).split('\n')
    const original = originalPositionFor(new TraceMap(map), { line: before.length, column: before.at(-1).length })
    expect(original).toMatchObject({ line: 1, column: source.indexOf('target') })
  })

  test("follows a file's own source map, and gives the combined map to a hook", async () => {
    const map = { version: 3, sources: ['../src/lib.ts'], names: [], mappings: 'AACA' }
    let combined
    const plugin = {
      name: 'reader',
      transform() {
        combined = JSON.parse(this.getCombinedSourcemap().toString())
      },
    }
    const { url, project } = await serve(
      {
        'lib/lib.js': 'run()\n//# sourceMappingURL=lib.js.map\n',
        'lib/lib.js.map': JSON.stringify(map),
        'src/lib.ts': '\nrun()',
      },
      [plugin],
    )
    const served = await (await fetch(`${url}lib/lib.js?source-map`)).json()
    expect(served).toMatchObject({ sources: ['../src/lib.ts'], sourcesContent: ['\nrun()'], mappings: 'AACA' })
    expect(combined.sources).toEqual([project.path('src/lib.ts')])
  })

  test("places a plugin's error and warning in the original file", async () => {
    const warnings = []
    const strict = {
      name: 'strict',
      transform(code) {
        this.warn('careful')
        this.error('no debugger', code.indexOf('debugger'))
      },
    }
    const customLogger = {
      info() {},
      error() {},
      warnOnce() {},
      warn: (text) => warnings.push(text),
      hasErrorLogged: () => false,
    }
    const { client, project } = await serve(
      { 'main.ts': 'type A = 1\nlet a: A; debugger' },
      [prepending('shift', '\n\n\n'), strict],
      {
        customLogger,
      },
    )
    await expect(client.transformRequest('/main.ts')).rejects.toMatchObject({
      message: 'no debugger',
      plugin: 'strict',
      loc: { file: project.path('main.ts'), line: 2, column: 10 },
      frame: '1: type A = 1\n2: let a: A; debugger\n             ^',
    })
    expect(warnings.join()).toContain('[strict] careful')
  })

  test("passes logs through plugins' onLog hooks, then the config's onLog and onwarn", async () => {
    const talker = {
      name: 'talker',
      transform(code) {
        this.debug('unheard')
        this.info('note')
        for (const word of code.match(/\w+/g)) this.warn({ message: word, code: 'WORD' })
      },
    }
    const filter = {
      name: 'filter',
      onLog(_level, log) {
        if (log.message === 'demoted') this.info(log)
        return !['dropped', 'demoted'].includes(log.message)
      },
    }
    const [heard, warned, customLogger] = [[], [], recordingLogger()]
    const rollupOptions = {
      onLog(level, log, next) {
        heard.push(`${level} ${log.message}`)
        next(log.message === 'fatal' ? 'error' : level, log)
      },
      onwarn: (warning, warn) => (warning.message === 'kept' ? warn(warning) : warned.push(warning)),
    }
    const files = { 'main.js': '// dropped demoted kept muted', 'bad.js': '// fatal' }
    const { client, project } = await serve(files, [talker, filter], { customLogger, build: { rollupOptions } })
    await client.transformRequest('/main.js')
    expect(heard).toEqual(['info note', 'info demoted', 'warn kept', 'warn muted'])
    expect(warned).toMatchObject([
      { code: 'PLUGIN_WARNING', pluginCode: 'WORD', plugin: 'talker', id: project.path('main.js') },
    ])
    expect(customLogger.lines.join().match(/\[talker] \w+/g)).toEqual([
      '[talker] note',
      '[talker] demoted',
      '[talker] kept',
    ])
    await expect(client.transformRequest('/bad.js')).rejects.toMatchObject({ message: 'fatal', plugin: 'talker' })
  })

  test('outlives a plugin that throws, whatever it throws and wherever', async () => {
    const plugin = {
      name: 'thrower',
      resolveId: (source) => (source.includes('in-resolve') ? Promise.reject('text') : null),
      load(id) {
        if (id.includes('in-load')) throw null
      },
      transform(_code, id) {
        if (id.includes('in-transform')) throw Object.freeze(new Error('frozen'))
      },
      watchChange() {
        throw new Error('in watchChange')
      },
      hotUpdate: () => Promise.reject(new Error('in hotUpdate')),
    }
    const files = { 'in-load.js': '', 'in-transform.js': '', 'fine.js': 'export default 1' }
    const { url, project } = await serve(files, [plugin])
    for (const name of ['in-resolve', 'in-load', 'in-transform'])
      expect((await fetch(`${url}${name}.js`)).status).toBe(500)
    const fine = async () => (await fetch(`${url}fine.js`)).text()
    expect(await fine()).toContain('default 1')
    project.write({ 'fine.js': 'export default 2' })
    await expect.poll(fine).toContain('default 2')
  })
})
