import { createLogger, resolveConfig } from 'rollup-preset-web'
import { describe, expect, test } from 'vitest'
import { BUILD_MODES, buildApp, createApp, MODES, runApp, startDev } from '../../support/app.ts'
import { reporting, utf16 } from '../../support/samples.ts'
import { installed } from './support.ts'

describe.each(MODES)('resolving in an app, in %s', (mode) => {
  test('gives the same modules', async () => {
    const setup = `import { state as byAlias } from '@/state'
      import { state as byTsconfig } from 'lib/state.js'
      import { state as byImports } from '#state'
      import { state as byRoot } from '/src/state.ts'
      import { where, hasFs, extra } from 'package'
      import { where as nicknamed } from 'nickname'
      import source from 'package/web.js?raw'
      import os from 'node:os'
      const attempt = (run) => { try { return run() } catch (error) { return error.message } }`
    const files = {
      'package.json': JSON.stringify({ type: 'module', imports: { '#state': './src/state.ts' } }),
      'tsconfig.json': JSON.stringify({ compilerOptions: { paths: { 'lib/*': ['./src/*'] } } }),
      'src/state.ts': 'export const state: object = {}',
      ...installed(
        'package',
        { browser: { './node.js': './web.js' }, peerDependenciesMeta: { peer: { optional: true } } },
        {
          'index.js': `exports.where = require('./node.js'); exports.hasFs = Boolean(require('fs').readFile)
            try { exports.extra = require('peer') } catch { exports.extra = 'without' }`,
          'node.js': `module.exports = 'node'`,
          'web.js': `module.exports = 'web'`,
        },
      ),
      'main.js': reporting(
        setup,
        `[new Set([byAlias, byTsconfig, byImports, byRoot]).size, where, nicknamed, hasFs, extra, source, attempt(() => os.cpus()),
          (await fetchText(new URL('package/web.js', import.meta.url))).split('\\n')[0]]`,
      ),
    }
    const options = { resolve: { alias: { '@': '/src', nickname: 'package' } } }
    expect(await runApp(mode, { files, options, dir: 'C# (old) [1]' })).toEqual([
      1,
      'web',
      'web',
      false,
      'without',
      `module.exports = 'web'`,
      '"node:os" is built into Node, and browsers do not have it. The code tried to use "cpus".',
      `module.exports = 'web'`,
    ])
  })
})

test('the dev server warns once of a built-in that a file imports', async () => {
  const warnings = []
  const customLogger = { ...createLogger('silent'), warn: (text) => warnings.push(text) }
  const project = createApp({ 'main.js': `export const a = () => import('os'), b = () => import('os')` })
  const { server } = await startDev(project, { customLogger })
  await server.transformRequest('/main.js')
  expect(warnings).toEqual([expect.stringContaining('"os" is built into Node')])
})

test('the dev server finds a package that is installed after it missed it', async () => {
  const project = createApp({ 'main.js': `import 'new'` })
  const { client } = (await startDev(project)).server.environments
  await expect(client.transformRequest('/main.js')).rejects.toThrow('"new"')
  project.write(installed('new', {}, { 'index.js': '' }))
  expect((await client.transformRequest('/main.js')).code).toMatch(/deps\/\w+\/new\.js/)
})

test('createResolver applies aliases, and the options that it is given', async () => {
  const project = createApp(installed('theme', { style: 'theme.css' }, { 'theme.css': '', 'index.js': '' }))
  const resolve = { alias: { '~theme': 'theme' } }
  const config = await resolveConfig({ root: project.root, configFile: false, resolve }, 'serve')
  const forStyles = config.createResolver({ mainFields: ['style'] })
  expect(await forStyles('~theme')).toBe(project.id('node_modules/theme/theme.css'))
  expect(await forStyles('~theme', undefined, true)).toBe('theme')
  expect(await forStyles('gone')).toBeUndefined()
  expect(await config.createResolver()('theme', undefined, false, true)).toBe(project.id('node_modules/theme/index.js'))
})

test.each(BUILD_MODES)('TypeScript may have an extension in capitals in %s', async (mode) => {
  const project = createApp({
    'A.TS': `export default 'word' as string`,
    'main.js': `import a from './A.TS'; console.log(a)`,
  })
  const { output } = await buildApp(project, {}, mode)
  expect(output[0].code).toMatch(/console\.log\(.word.\)/)
})

test.each(BUILD_MODES)('a package.json in UTF-16 is named in %s', async (mode) => {
  const project = createApp({
    'node_modules/lib/package.json': utf16('{}'),
    'node_modules/lib/index.js': '',
    'main.js': `import 'lib'`,
  })
  await expect(buildApp(project, {}, mode)).rejects.toThrow(
    'lib/package.json is in another encoding than UTF-8, such as UTF-16. Save it as UTF-8, or install the package again.',
  )
})

test.runIf(BUILD_MODES.includes('rolldown'))('Rolldown refuses a script in UTF-16 with the cause', async () => {
  const project = createApp({ 'a.js': utf16('console.log(1)'), 'main.js': `import './a.js'` })
  await expect(buildApp(project, {}, 'rolldown')).rejects.toThrow(
    /app\/a\.js: The file is in another encoding than UTF-8/,
  )
})
