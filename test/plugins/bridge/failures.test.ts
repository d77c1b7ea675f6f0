// Whatever hook fails, the terminal says whose it is.
import * as web from 'rollup-preset-web'
import { describe, expect, onTestFinished, test } from 'vitest'
import { describeError } from '../../../host/http/error-payload.ts'
import { createApp, DEV_MODES } from '../../support/app.ts'
import { BUNDLERS } from '../../support/bundle.ts'

/** The plugin's name is also a word of the message. */
function fail() {
  throw new Error('no culprit here')
}
const NAMED = /(?:\[(?:plugin )?culprit\]|plugin "culprit")[^]*no culprit here/

const CONFIG_HOOKS = ['apply', 'config', 'configEnvironment', 'configResolved', 'applyToEnvironment']
const MODULE_HOOKS = ['options', 'buildStart', 'resolveId', 'load', 'transform', 'moduleParsed']
const OUTPUT_HOOKS = [
  'outputOptions',
  'renderStart',
  'banner',
  'renderChunk',
  'augmentChunkHash',
  'generateBundle',
  'writeBundle',
  'closeBundle',
]

const throwing = (names) => names.map((name) => [name, { [name]: fail }])
const PAGE_HOOKS = [
  ...throwing(['transformIndexHtml']),
  ['an early transformIndexHtml', { transformIndexHtml: { order: 'pre', handler: fail } }],
]

function configWith(hooks, more) {
  const { root } = createApp({ 'main.js': 'console.log(1)' })
  const address = { host: '127.0.0.1', port: 0 }
  const plugins = [{ name: 'culprit', enforce: 'pre', ...hooks }]
  return { root, configFile: false, logLevel: 'silent', server: address, preview: address, plugins, ...more }
}

const printed = (running) => running.then(() => 'no failure', describeError)

describe.each(BUNDLERS)('a build on %s', (bundler) => {
  test.each([...throwing([...CONFIG_HOOKS, ...MODULE_HOOKS, ...OUTPUT_HOOKS, 'buildEnd', 'buildApp']), ...PAGE_HOOKS])(
    'names the plugin in %s',
    async (_name, hooks) => {
      const building = web
        .createBuilder(configWith(hooks, { build: { bundler } }))
        .then((builder) => builder.buildApp())
      expect(await printed(building)).toMatch(NAMED)
    },
  )
})

describe.runIf(DEV_MODES.length)('a server', () => {
  async function serve(config) {
    const server = await web.createServer(config)
    onTestFinished(() => server.close().catch(() => {}))
    await server.listen()
    await server.transformIndexHtml('/', '<p>')
    await server.transformRequest('/main.js')
    await server.close()
  }

  test.each([
    ...throwing([...CONFIG_HOOKS, ...MODULE_HOOKS, 'configureServer', 'closeServer']),
    ...PAGE_HOOKS,
    ['what configureServer returns', { configureServer: () => fail }],
    ['a rejection with a text', { config: () => Promise.reject('no culprit here') }],
  ])('names the plugin in %s', async (_name, hooks) => {
    expect(await printed(serve(configWith(hooks)))).toMatch(NAMED)
  })

  test.each(throwing(['hotUpdate', 'handleHotUpdate', 'watchChange', 'buildEnd']))(
    'logs the plugin in %s',
    async (_name, hooks) => {
      const errors = []
      const customLogger = { ...web.createLogger('silent'), error: (text) => errors.push(text) }
      const config = configWith(hooks, { customLogger })
      const server = await web.createServer(config)
      onTestFinished(() => server.close())
      await server.listen()
      if (hooks.buildEnd) await server.close()
      else server.watcher.emit('change', `${config.root}/main.js`)
      await expect.poll(() => errors.join()).toMatch(NAMED)
    },
  )

  test.each(throwing(['configurePreviewServer', 'closePreviewServer']))('names it in %s', async (_name, hooks) => {
    const previewing = web.preview(configWith(hooks, { build: { outDir: '.' } })).then((server) => server.close())
    expect(await printed(previewing)).toMatch(NAMED)
  })
})
