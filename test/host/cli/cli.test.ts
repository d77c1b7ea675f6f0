import { expect, test } from 'vitest'
import { createApp } from '../../support/app.ts'
import { openPage, resultOf } from '../../support/browser.ts'
import { CLI, ROLLUP_CLI, runNode, startCli, startWatching, succeed } from '../../support/cli.ts'
import { createProject } from '../../support/project.ts'

const MAIN = { 'main.js': 'globalThis.result = [import.meta.env.MODE, import.meta.env.BASE_URL]' }

test('dev is the default command, needs no config, and stops when it is told to', async () => {
  const dev = await startCli(createApp(MAIN), [
    '--mode',
    'staging',
    '--base',
    '/app/',
    '--debug',
    'transform',
    '--filter',
    'main',
  ])
  expect(await resultOf(await openPage(dev.url))).toEqual(['staging', '/app/'])
  expect(dev.output).toMatch(/transform [\d.]+ ms main\.js/)
  dev.child.kill('SIGTERM')
  // Windows has no signals, and just ends the process.
  expect(await dev.exited).toBe(process.platform === 'win32' ? null : 0)
})

test.each(['rollup', 'rolldown'])(
  'build with %s takes its flags over the config, and preview serves the result',
  async (bundler) => {
    const project = createApp({
      ...MAIN,
      'rollup.config.ts': `import web from 'rollup-preset-web'\nexport default { output: { dir: 'dist' as string }, plugins: [web({ base: '/site/' })] }`,
    })
    await succeed(project, [
      CLI,
      'build',
      '--bundler',
      bundler,
      '--outDir',
      'out',
      '--assetsDir',
      'static',
      '--sourcemap',
      '--minify',
      'false',
      '--manifest',
      '-m',
      '1',
    ])
    expect(project.exists('dist')).toBe(false)
    expect(project.list('out').map((name) => name.replace(/-[\w-]{8}\./, '.'))).toEqual([
      '.vite/manifest.json',
      'index.html',
      'static/index.js',
      'static/index.js.map',
    ])
    const preview = await startCli(project, ['preview', '--outDir', 'out'])
    expect(await resultOf(await openPage(preview.url))).toEqual(['1', '/site/'])
  },
)

test('build --watch rebuilds, and outlives an error', async () => {
  const project = createApp(MAIN)
  const watching = startWatching(project, [CLI, 'build', '--watch'])
  const script = () => project.read(`dist/${/assets\/[^"]+\.js/.exec(project.read('dist/index.html'))[0]}`)
  await expect.poll(() => watching.output).toContain('Built in')
  await watching.save({ 'main.js': 'oops(' })
  await expect.poll(() => watching.output).toContain('main.js')
  await watching.save({ 'main.js': 'console.log("second")' })
  await expect.poll(script).toContain('second')
})

test('optimize bundles the dependencies ahead', async () => {
  const project = createApp({ 'main.js': `import 'tiny'`, 'node_modules/tiny/index.js': 'exports.a = 1' })
  await succeed(project, [CLI, 'optimize', '--force'])
  expect(project.list('node_modules/.rollup-web').join()).toContain('tiny')
})

test('--profile writes a CPU profile; --help and --version answer', async () => {
  const project = createApp(MAIN)
  const [file] = /rollup-web-\d+\.cpuprofile/.exec(await succeed(project, [CLI, 'build', '--profile']))
  expect(JSON.parse(project.read(file)).nodes.length).toBeGreaterThan(1)
  expect(await succeed(project, [CLI, 'build', '--help'])).toContain('--assetsInlineLimit')
  expect(await succeed(project, [CLI, '--version'])).toMatch(/^rollup-web\/\d+\.\d+\.\d+/)
})

test.each([
  [['biuld'], '"biuld" is neither a command nor a folder.\nDid you mean "build"?'],
  [['build', '--outdir', 'x'], 'Unknown option `--outdir`.\nDid you mean "--outDir"?'],
  [['build', '--port', '1'], 'Unknown option `--port`.\nIt is a flag of dev and preview.'],
  [['init', 'app', 'react'], 'Unused args: `react`.\nRun "rollup-web init --help"'],
  [['init', 'main.js'], '"main.js" is a file.\nName a folder.'],
  [['build', '-c', 'uncalled.js'], 'has not been called.\nWrite web() in place of web.'],
  [['build', '--bundler', 'rolldown', '--ssr', 'glob.js'], 'glob.js:1:18: '],
  [['build', '--target', 'es1999'], 'There is no target "es1999".\nName an edition'],
  [['build', '--ssr', 'gone.js'], '"gone.js".\nCorrect the path'],
  [['build', '-c', 'gone.js'], 'gone.js: The config file does not exist.'],
  [['--port', 'high'], 'The option "server.port" of the config cannot be "high".\nSet it to a number.'],
])('%j fails with a remedy, and no stack', async (args, message) => {
  const uncalled = `import web from 'rollup-preset-web'\nexport default { plugins: [web] }`
  const result = await runNode(createApp({ ...MAIN, 'uncalled.js': uncalled, 'glob.js': 'import.meta.glob(name)' }), [
    CLI,
    ...args,
  ])
  expect(result).toEqual({ status: 1, output: expect.stringContaining(message) })
  expect(result.output).not.toMatch(/^\s+at /m)
})

test('dev warns of a missing page and of an unknown debug topic', async () => {
  const dev = await startCli(createProject(), ['--debug', 'hrm'])
  await expect.poll(() => dev.output).toContain('There is no index.html in ')
  expect(dev.output).toContain('--debug has no topic "hrm".')
})

test.each([
  ['{}', true],
  [`{ dir: 'dist' }`, false],
])('rollup -c with the output %s: a warning that it prints the build is %s', async (output, warns) => {
  const config = `import web from 'rollup-preset-web'\nexport default { output: ${output}, plugins: [web()] }`
  const printed = await succeed(createApp({ ...MAIN, 'rollup.config.js': config }), [ROLLUP_CLI, '-c'])
  expect(printed.includes('The config has no output.dir')).toBe(warns)
})

test('a script that chooses a config loader still runs, with a warning', async () => {
  const project = createApp({ ...MAIN, 'vite.config.ts': `export default { build: { outDir: 'out' as string } }` })
  const output = await succeed(project, [CLI, 'build', '--configLoader', 'runner'])
  expect(output).toMatch(/configLoader.*no effect/)
  expect(project.exists('out/index.html')).toBe(true)
})
