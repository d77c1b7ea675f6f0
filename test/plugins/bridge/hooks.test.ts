import { describe, expect, test } from 'vitest'
import { MODES, openApp } from '../../support/app.ts'
import { htmlPage, reporting } from '../../support/samples.ts'

/** A plugin that serves `virtual:NAME` with what `load` gives. */
const virtual = (name, load) => ({
  name,
  resolveId: (source) => (source === `virtual:${name}` ? `\0${name}` : null),
  load(id, options) {
    return id === `\0${name}` ? load.call(this, options) : null
  },
})

const marking = (name, members = {}) => ({
  name,
  transform: (code, id) => (id.endsWith('/seen.ts') ? { code: `${code};seen.push('${name}')`, map: null } : null),
  ...members,
})

const SEEN = {
  'main.js': reporting(`import { seen } from './seen.ts'`, 'seen'),
  'seen.ts': 'export const seen: string[] = []',
}

describe.each(MODES)('%s', (mode) => {
  const command = mode.startsWith('dev') ? 'serve' : 'build'

  test('enforce, apply and applyToEnvironment choose and order the plugins', async () => {
    const sawTypes = {}
    const looking = (enforce) => ({
      name: `looking ${enforce}`,
      enforce,
      transform: (code, id) => void (id.endsWith('/seen.ts') && (sawTypes[enforce] = code.includes('string[]'))),
    })
    const plugins = [
      marking('post', { enforce: 'post' }),
      [null, false, [Promise.resolve([marking('promised')])], undefined],
      Object.freeze(marking('frozen')),
      marking('serve', { apply: 'serve' }),
      marking('build', { apply: 'build' }),
      marking('asked', { apply: (config, env) => config.base === '/' && env.command === command }),
      marking('declined', { apply: () => false }),
      marking('server only', { applyToEnvironment: ({ config }) => config.consumer === 'server' }),
      marking('replaced', { enforce: 'pre', applyToEnvironment: async ({ name }) => [marking(`for ${name}`)] }),
      looking('pre'),
      looking(undefined),
    ]
    const app = await openApp(mode, { files: SEEN, options: { base: '/', plugins } })
    expect(await app.result()).toEqual(['for client', 'promised', 'frozen', command, 'asked', 'post'])
    expect(sawTypes).toEqual({ pre: true, undefined: false })
  })

  test('a plugin may change its own hooks and filters until the build starts', async () => {
    const removing = marking('removed', { configResolved: () => void delete removing.transform })
    const adding = { name: 'added', configResolved: () => void (adding.transform = marking('added').transform) }
    const filtering = {
      name: 'filtered',
      options: () => void (filtering.transform.filter = { id: /seen\.ts$/ }),
      transform: { handler: (code) => ({ code: `${code};seen.push('filtered')`, map: null }) },
    }
    const app = await openApp(mode, { files: SEEN, options: { plugins: [removing, adding, filtering] } })
    expect(await app.result()).toEqual(['added', 'filtered'])
  })

  test('config hooks change the config in their order, and virtual modules can tell of it', async () => {
    const calls = []
    let resolved
    const plugins = [
      {
        name: 'merging',
        config(config, env) {
          calls.push(`config ${env.command} ${config.define.FIRST}`)
          return { define: { MERGED: '2' }, resolve: { alias: { '@lib': '/lib' } } }
        },
        configEnvironment: (name) => ({ define: { WHERE: JSON.stringify(name) } }),
        configResolved: async (config) => void (resolved = config),
      },
      { name: 'mutating', config: { order: 'pre', handler: (config) => void (config.define = { FIRST: '1' }) } },
      virtual('facts', function ({ ssr }) {
        const { name, mode: kind, config } = this.environment
        return `export default ${JSON.stringify([name, kind, config.consumer, ssr, resolved.command])}`
      }),
    ]
    const files = {
      'main.js': reporting(
        `import facts from 'virtual:facts'\nimport a from '@lib/a'`,
        '[FIRST, MERGED, WHERE, a, facts]',
      ),
      'lib/a.js': 'export default "aliased"',
    }
    const app = await openApp(mode, { files, options: { plugins } })
    const facts = ['client', command === 'serve' ? 'dev' : 'build', 'client', false, command]
    expect(await app.result()).toEqual([1, 2, 'client', 'aliased', facts])
    expect(calls).toEqual([`config ${command} 1`])
    expect(resolved.getSortedPlugins('config').map(({ name }) => name)).toEqual(['mutating', 'merging'])
    expect(resolved.getSortedPluginHooks('configEnvironment')[0]('x')).toEqual({ define: { WHERE: '"x"' } })
  })

  test('a virtual module whose id looks like a path imports the packages of the project', async () => {
    const plugin = {
      name: 'runtime',
      resolveId: (source) => (source === 'virtual:runtime' ? '/@plugin/runtime' : null),
      load: (id) => (id === '/@plugin/runtime' ? `export { default } from 'kit'` : null),
    }
    const files = {
      'main.js': reporting(`import name from 'virtual:runtime'`, 'name'),
      'node_modules/kit/package.json': '{ "type": "module" }',
      'node_modules/kit/index.js': 'export default "kit"',
    }
    const app = await openApp(mode, { files, options: { plugins: [plugin] } })
    expect(await app.result()).toBe('kit')
  })

  test('transformIndexHtml runs in its orders, and places tags', async () => {
    const meta = (name, injectTo) => ({ tag: 'meta', attrs: { name, content: 'a "b" <c>' }, injectTo })
    const step = (name) => (html) => html.replace('</title>', ` ${name}</title>`)
    const plugins = [
      { name: 'post', transformIndexHtml: { order: 'post', handler: step('post') } },
      {
        name: 'normal',
        transformIndexHtml: (html, { path, server, bundle }) => ({
          html: step(`${path} ${Boolean(server)} ${Boolean(bundle)}`)(html),
          tags: [
            meta('last', 'head'),
            meta('first'),
            { tag: 'p', children: [{ tag: 'b', children: 'bold' }], injectTo: 'body-prepend' },
          ],
        }),
      },
      {
        name: 'pre',
        transformIndexHtml: {
          order: 'pre',
          handler: (html) => ({
            html: step('pre')(html),
            tags: [{ tag: 'script', attrs: { type: 'module', src: '/injected.ts' }, injectTo: 'head' }],
          }),
        },
      },
    ]
    const files = {
      'index.html': htmlPage('<title>start</title><meta name="own" content="">'),
      'injected.ts': 'globalThis.injected = true as boolean',
      'main.js': reporting(
        '',
        `[document.title, injected, document.body.firstElementChild.innerHTML.trim(),
          [...document.querySelectorAll('meta[name]')].map(({ name, content }) => name + content)]`,
      ),
    }
    const app = await openApp(mode, { files, options: { plugins } })
    expect(await app.result()).toEqual([
      `start pre /index.html ${command === 'serve'} ${command === 'build'} post`,
      true,
      '<b>bold</b>',
      ['firsta "b" <c>', 'own', 'lasta "b" <c>'],
    ])
  })

  test('module types in results and filters work as on Rolldown', async () => {
    const typed = (moduleType, code) => virtual(moduleType, () => ({ code, moduleType }))
    const offered = []
    const plugins = [
      typed('ts', 'export default import.meta.env.BASE_URL as string'),
      typed('tsx', 'const h = (tag: string) => tag\nexport default <b />'),
      typed('json', '{ "name": "data" }'),
      typed('text', 'plain "text"'),
      typed('empty', 'throw 1'),
      {
        name: 'compiling',
        transform: {
          filter: { id: /\.count$/ },
          handler: async (code) => ({ code: `export default ${code} as number`, moduleType: 'ts' }),
        },
      },
      {
        name: 'typescript only',
        enforce: 'pre',
        transform: {
          filter: { moduleType: ['ts'] },
          handler: (_code, id, { moduleType }) => void offered.push(`${id.split('/').at(-1)} ${moduleType}`),
        },
      },
    ]
    const imports = `import ts from 'virtual:ts'; import tsx from 'virtual:tsx'; import { name } from 'virtual:json'
      import text from 'virtual:text'; import 'virtual:empty'; import count from './a.count'; import './seen.ts'`
    const files = { ...SEEN, 'main.js': reporting(imports, '[ts, tsx, name, text, count]'), 'a.count': '3' }
    const app = await openApp(mode, { files, options: { plugins, oxc: { jsx: { runtime: 'classic', pragma: 'h' } } } })
    expect(await app.result()).toEqual(['/', 'b', 'data', 'plain "text"', 3])
    expect(offered).toEqual(['seen.ts ts'])
  })

  test.each([
    ['esbuild', 'rollupOptions', { jsx: 'transform', jsxFactory: 'h' }],
    ['oxc', 'rolldownOptions', { jsx: { runtime: 'classic', pragma: 'h' } }],
  ])('a plugin may set %s and %s', async (compiler, bundlerOptions, jsx) => {
    let build
    const plugin = {
      name: 'options',
      config: () => ({
        [compiler]: jsx,
        input: 'other.html',
        build: { [bundlerOptions]: { output: { entryFileNames: 'entry.js' } } },
      }),
      configResolved: (config) => void ({ build } = config),
    }
    const files = {
      'other.html': htmlPage(),
      'main.js': reporting(`import tag from './tag.jsx'`, 'tag'),
      'tag.jsx': 'const h = (tag) => tag\nexport default <b />',
    }
    const app = await openApp(mode, { files, options: { plugins: [plugin] }, path: 'other.html' })
    expect(await app.result()).toBe('b')
    expect(build.rolldownOptions).toBe(build.rollupOptions)
    expect(app.project.exists('dist/entry.js')).toBe(command === 'build')
  })
})
