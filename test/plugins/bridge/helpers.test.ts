import * as web from 'rollup-preset-web'
import * as vite from 'vite'
import { describe, expect, test } from 'vitest'
import { buildApp, createApp, MODES, startDev } from '../../support/app.ts'
import { createProject } from '../../support/project.ts'

/** Runs `use` in a plugin's `transform` of main.js, and gives its result. */
async function inPlugin(mode, files, options, use) {
  const project = createApp({ 'main.js': 'console.log(1)', ...files })
  let result
  const plugin = {
    name: 'using',
    async transform(_code, id) {
      if (id.endsWith('/main.js')) result = await use(this, project)
    },
  }
  const config = { ...options, plugins: [plugin] }
  if (mode.startsWith('dev')) await (await startDev(project, config, mode)).server.transformRequest('/main.js')
  else await buildApp(project, config, mode)
  return result
}

describe.each(MODES)('%s', (mode) => {
  test("the helpers of the user's vite take our config and contexts", async () => {
    const files = {
      'styles/tints.css': 'a { color: red }',
      'lib/a.ts': '',
      'tsconfig.json': '{ "compilerOptions": { "jsx": "react", "jsxFactory": "h" } }',
    }
    const state = vite.perEnvironmentState(({ name }) => ({ name }))
    const result = await inPlugin(
      mode,
      files,
      { resolve: { alias: { '@': '/styles' } } },
      async (context, { path }) => {
        const { environment } = context
        const config = environment.getTopLevelConfig()
        const resolve = vite.createIdResolver(config, { extensions: ['.ts'] })
        return {
          css: (await vite.preprocessCSS(`@import '@/tints';`, path('a.css'), config)).code,
          script: (await vite.transformWithOxc('<b />', path('a.tsx'), {}, undefined, config)).code,
          resolved: (await resolve(environment, './lib/a', path('main.js'))) === vite.normalizePath(path('lib/a.ts')),
          state: state(context) === state(context) && state(context).name,
          allowed: ['main.js', '.env', '../../outside.js'].map((name) =>
            vite.isFileLoadingAllowed(config, vite.normalizePath(path(name))),
          ),
          versions: [context.meta.viteVersion, context.meta.rolldownVersion],
        }
      },
    )
    expect(result).toEqual({
      css: 'a { color: red }',
      script: expect.stringContaining('h("b"'),
      resolved: true,
      state: 'client',
      allowed: [true, false, false],
      versions: [vite.version, vite.rolldownVersion],
    })
  })

  test('a project with an older vite gets the plugins that fit it', async () => {
    const files = { 'node_modules/vite/package.json': '{ "version": "6.4.1", "dependencies": { "rollup": "4" } }' }
    const meta = await inPlugin(mode, files, {}, (context) => context.meta)
    expect([meta.viteVersion, 'rolldownVersion' in meta]).toEqual(['6.4.1', mode === 'rolldown'])
  })
})

test('vite lets a plugin read a file outside server.fs.allow once served code imports it', async () => {
  const project = createApp({ 'main.js': `import '../linked.js'`, '../linked.js': '' })
  const { server } = await startDev(project)
  const isAllowed = () => vite.isFileLoadingAllowed(server.config, vite.normalizePath(project.path('../linked.js')))
  expect(isAllowed()).toBe(false)
  await server.transformRequest('/main.js')
  await expect.poll(isAllowed).toBe(true)
})

test('createResolver follows aliases, and its own options', async () => {
  const project = createProject({
    'src/a.ts': '',
    'src/_tints.scss': '',
    'src/sizes/_index.scss': '',
    'node_modules/kit/package.json': '{ "exports": { "style": "./a.css", "node": "./node.js", "default": "./a.js" } }',
    ...Object.fromEntries(['a.css', 'node.js', 'a.js'].map((name) => [`node_modules/kit/${name}`, ''])),
  })
  const config = await web.resolveConfig(
    { root: project.root, configFile: false, resolve: { alias: { '~': '/src' } } },
    'serve',
  )
  const importer = `${config.root}/main.js`
  const resolve = config.createResolver()
  const found = await Promise.all([
    resolve('~/a', importer),
    resolve('kit', importer),
    resolve('kit', importer, false, true),
    config.createResolver({ conditions: ['style'] })('kit', importer),
  ])
  const kit = 'node_modules/kit'
  expect(found).toEqual(
    ['src/a.ts', `${kit}/a.js`, `${kit}/node.js`, `${kit}/a.css`].map((name) => `${config.root}/${name}`),
  )
  const resolveSass = config.createResolver({ extensions: ['.scss'], tryPrefix: '_' })
  expect(await resolveSass('~/tints', importer)).toBe(`${config.root}/src/_tints.scss`)
  expect(await resolveSass('./src/sizes', importer)).toBe(`${config.root}/src/sizes/_index.scss`)
  expect(await resolve('kit', importer, true)).toBeUndefined()
  expect(await resolve('./missing', importer)).toBeUndefined()
})
