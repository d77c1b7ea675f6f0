import { resolveConfig } from 'rollup-preset-web'
import env from 'rollup-preset-web/env'
import transpile from 'rollup-preset-web/transpile'
import { afterEach, describe, expect, it, vi } from 'vitest'
import { createApp, FEATURE_MODES, runApp, startDev } from '../../support/app.ts'
import { BUNDLERS, bundle, importBuilt, watchBundle } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { htmlPage, reporting } from '../../support/samples.ts'

afterEach(() => vi.unstubAllEnvs())

describe.each(FEATURE_MODES)('in a page (%s)', (mode) => {
  it('gives code and markup the variables and the defined names', async () => {
    vi.stubEnv('NODE_ENV', 'production')
    const result = await runApp(mode, {
      options: {
        mode: 'qa',
        envDir: 'config',
        envPrefix: ['APP_', 'VITE_'],
        define: { __V__: '"1.0"', __O__: { n: 2 }, 'import.meta.env.EXTRA': '3' },
      },
      files: {
        'config/.env.qa': `APP_TITLE='<b>"A" & B'\nSECRET=hidden`,
        'index.html': htmlPage(
          `<title>%APP_TITLE% %SECRET% %EXTRA%</title><script>var inline = '%APP_TITLE%'</script>`,
        ),
        'main.js': reporting(
          `const own = (__V__, process) => [__V__, process.env.NODE_ENV]`,
          `[import.meta.env, document.title, inline, import.meta.env['APP_TITLE'], typeof import.meta.env.SECRET,
            { __V__ }, '__V__', __O__.n, own('own', { env: { NODE_ENV: 'own' } }), process.env.NODE_ENV, typeof process.env.HOME]`,
        ),
      },
    })
    const title = '<b>"A" & B'
    expect(result).toEqual([
      { APP_TITLE: title, EXTRA: 3, BASE_URL: '/', MODE: 'qa', DEV: false, PROD: true, SSR: false },
      `${title} %SECRET% 3`,
      title,
      title,
      'undefined',
      { __V__: '1.0' },
      '__V__',
      2,
      ['own', 'own'],
      'production',
      'undefined',
    ])
  })
})

describe.each(BUNDLERS)('as the only plugin of %s', (bundler) => {
  const build = (project, options) =>
    bundle(project, { bundler, input: 'main.js', plugins: [env({ root: project.root, ...options })] })

  it('drops dead branches, and keeps process.env for servers', async () => {
    vi.stubEnv('NODE_ENV', undefined)
    const project = createProject({
      '.env': 'SECRET=hidden',
      'main.js': `if (import.meta.env.DEV || import.meta.hot || import.meta.env.SECRET || __DEBUG__) console.log('dead')
        export const all = import.meta.env, read = () => process.env.NODE_ENV`,
    })
    await build(project, { define: { __DEBUG__: false } })
    expect(project.read('dist/main.js')).not.toMatch(/dead|hidden|process/)
    await build(project, { define: { __DEBUG__: false }, consumer: 'server' })
    expect(project.read('dist/main.js')).toContain('process.env.NODE_ENV')
    expect((await importBuilt(project)).all).toMatchObject({ SSR: true, MODE: 'production', PROD: true })
  })

  it('warns where a variable is read that is not set', async () => {
    const project = createProject({
      '.env': 'VITE_API=x\nVITE_EMPTY=',
      'main.js': `// import.meta.env.VITE_APY import.meta.env.VITE_COMMENT
export const a = [import.meta.env.VITE_APY, import.meta.env.VITE_EMPTY]
export const { VITE_API, VITE_OTHER: b } = import.meta.env`,
    })
    expect((await build(project)).warnings).toEqual([
      expect.stringContaining('main.js:2:19: The variable VITE_APY is not set.\nDid you mean "VITE_API"?'),
      expect.stringContaining('main.js:3:26: The variable VITE_OTHER is not set.\nSet it in a .env file.'),
    ])
  })

  it('refuses wrong options and missing variables', async () => {
    const project = createProject({ '.env': 'VITE_A=1\nVITE_B=', 'main.js': '' })
    const failure = (options) => expect(build(project, options)).rejects
    await failure({ envPrefix: ['A_', ''] }).toThrow('An empty envPrefix would put every variable')
    await failure({ define: { V: '1.0.0' } }).toThrow(
      bundler === 'rolldown'
        ? 'The define value `1.0.0` for key `V` is not a valid expression'
        : 'The value of the define "V" is not a JavaScript expression.\nA string is inserted as code. For text, wrap it in JSON.stringify().',
    )
    await failure({ define: { 'a-b': 1 } }).toThrow('The define "a-b" is not a name.')
    await failure({ envRequired: ['VITE_A', 'VITE_B', 'VITE_C'] }).toThrow(
      /The required variables VITE_B, VITE_C are not set\. Searched: the environment, .*\.env, .*\.env\.production\.local\./,
    )
  })
})

it('replaces in code that a later plugin compiles', async () => {
  const project = createProject({ 'main.ts': 'export const mode: string = import.meta.env.MODE' })
  await bundle(project, { input: 'main.ts', plugins: [env({ root: project.root, mode: 'qa' }), transpile()] })
  expect((await importBuilt(project)).mode).toBe('qa')
})

it('rebuilds cached modules when a .env file changes or appears', async () => {
  // Rollup 4.40 waits for only one missing file in a folder, whichever it looks for first.
  const others = { '.env.production': '', '.env.production.local': '' }
  const project = createProject({ ...others, '.env': 'VITE_A=1', 'main.js': 'export default import.meta.env.VITE_A' })
  const { rebuild } = await watchBundle(project, { input: 'main.js', plugins: [env({ root: project.root })] })
  await rebuild({ '.env': 'VITE_A=2' })
  expect((await importBuilt(project)).default).toBe('2')
  await rebuild({ '.env.local': 'VITE_A=3' })
  expect((await importBuilt(project)).default).toBe('3')
})

it('does not start the dev server without a required variable', async () => {
  await expect(startDev(createApp({}), { envRequired: ['VITE_API'] })).rejects.toThrow(
    'The required variable VITE_API is not set.',
  )
})

it.each([
  [undefined, 'development', false, 0],
  ['production', 'development', true, 0],
  [undefined, 'staging', true, 1],
])('builds with NODE_ENV %s in the process and %s in a file', async (inProcess, inFile, isProduction, warnings) => {
  vi.stubEnv('NODE_ENV', inProcess)
  const { root } = createProject({ '.env': `NODE_ENV=${inFile}` })
  const customLogger = { info() {}, warn: vi.fn(), warnOnce() {}, error() {} }
  const config = await resolveConfig({ root, configFile: false, customLogger }, 'build', 'production', 'production')
  expect(config.env).toMatchObject({ MODE: 'production', PROD: isProduction, DEV: !isProduction })
  expect(customLogger.warn).toHaveBeenCalledTimes(warnings)
})
