import { execSync } from 'node:child_process'
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { normalizePath } from 'rollup-preset-web'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { openPage } from '../support/browser.ts'
import { runNode, startCli, startNode, succeed } from '../support/cli.ts'
import { packCheckout } from '../support/pack.ts'
import { CHECKOUT } from '../support/project.ts'

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'web-pack-')))
const app = { root: join(scratch, 'app') }
const installedCli = join(app.root, 'node_modules/rollup-preset-web/dist/cli.js')
let tarball

function run(command, cwd) {
  try {
    return execSync(command, { cwd, encoding: 'utf8', stdio: 'pipe' })
  } catch (error) {
    throw new Error(`${command} failed:\n${error.stdout}${error.stderr}`, { cause: error })
  }
}

// As a newcomer does it: the React starter, outside the checkout, with the packed package installed.
beforeAll(() => {
  tarball = packCheckout(scratch)
  run(`node "${join(CHECKOUT, 'dist/cli.js')}" init app --template react`, scratch)
  const manifest = JSON.parse(readFileSync(join(app.root, 'package.json'), 'utf8'))
  manifest.devDependencies['rollup-preset-web'] = `file:${tarball}`
  writeFileSync(join(app.root, 'package.json'), JSON.stringify(manifest))
  run('npm install --include=dev --prefer-offline --no-audit --no-fund', app.root)
}, 300_000)

afterAll(() => rmSync(scratch, { recursive: true, force: true }))

async function typeErrorsOf(file) {
  const flags = ['--ignoreConfig', '--noEmit', '--strict', '--module', 'nodenext', '--types', 'node', file]
  return (await runNode(app, [join(CHECKOUT, 'node_modules/typescript/bin/tsc'), ...flags])).output
}

async function expectCounter(url) {
  const page = await openPage(url)
  await page.click('button')
  expect([await page.textContent('button'), page.errors]).toEqual(['Count: 1', []])
}

test('it serves the app, with no Vite installed', async () => {
  expect(existsSync(join(app.root, 'node_modules/vite'))).toBe(false)
  await expectCounter((await startCli(app, ['dev'], installedCli)).url)
})

test('stock Rollup builds the app from its TypeScript config', async () => {
  await succeed(app, [
    'node_modules/rollup/dist/bin/rollup',
    '-c',
    'rollup.config.ts',
    '--configPlugin',
    'rollup-preset-web/transpile',
  ])
  await expectCounter((await startCli(app, ['preview'], installedCli)).url)
})

test('every subpath loads, and has its types without any development dependency', async () => {
  const { exports } = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'))
  const names = Object.keys(exports)
    .filter((path) => exports[path].default)
    .map((path) => `rollup-preset-web${path.slice(1)}`)
  writeFileSync(
    join(app.root, 'all.mts'),
    names.map((name, index) => `export * as m${index} from '${name}'\n`).join(''),
  )
  writeFileSync(join(app.root, 'all.mjs'), readFileSync(join(app.root, 'all.mts')))
  await succeed(app, ['all.mjs'])
  // Files add members to each other's interfaces, so each subpath has to load all that its own types need.
  for (const name of names) {
    writeFileSync(join(app.root, 'one.mts'), `export * as one from '${name}'`)
    expect(await typeErrorsOf('one.mts'), name).toBe('')
  }
  expect(await typeErrorsOf('all.mts')).toBe('')
})

test.each(['config.mts', 'config.cts'])(
  'in %s, the root types every key of a config, in either shape',
  async (file) => {
    const code = `import web, { defineConfig, type Plugin } from 'rollup-preset-web'
const plugin: Plugin = { name: 'a', apply: 'serve', configureServer: ({ config }) => void config.css.transformer }
export const vite = defineConfig({
  assetsInclude: [], builder: {}, css: {}, envRequired: [], esbuild: false, html: {}, json: {}, oxc: false,
  streams: true, tsconfig: '', worker: {}, plugins: [plugin],
})
export const rollup = defineConfig([{ input: 'a.js', external: ['b'], output: { dir: 'dist' }, plugins: [web()] }])
export const byFlags = defineConfig(() => ({ input: 'a.js', output: [{ file: 'b.js' }] }))
export const withCallbacks = defineConfig({ external: (id) => id === 'b', output: { globals: (id) => id } })
export const later = defineConfig(async ({ watch, configDebug }) => [{ output: { format: 'es', sourcemap: watch || configDebug } }])
export const viteLater = defineConfig(async ({ mode }) => ({ base: mode, build: { minify: 'terser' } }))
export const promised = defineConfig(Promise.resolve(rollup))
// @ts-expect-error
web({ css: { nonsense: true } })`
    writeFileSync(join(app.root, file), code)
    expect(await typeErrorsOf(file)).toBe('')
  },
)

test('the installed package writes each starter', async () => {
  for (const template of ['vanilla', 'react', 'library']) {
    await succeed({ root: scratch }, [installedCli, 'init', template, '--template', template])
    expect(readdirSync(join(scratch, template))).toEqual(expect.arrayContaining(['.gitignore', 'package.json', 'src']))
  }
  expect(existsSync(join(scratch, 'vanilla/.env'))).toBe(true)
})

test.each([
  ['file:../packed.tgz', `file:${normalizePath(join(scratch, 'packed.tgz'))}`],
  ['git+file:///clone', 'git+file:///clone'],
  ['latest', expect.stringMatching(/^\^\d/)],
])('installed from %s, it writes starters that get it from there', async (source, expected) => {
  const file = join(app.root, 'package.json')
  const before = readFileSync(file)
  onTestFinished(() => writeFileSync(file, before))
  writeFileSync(file, JSON.stringify({ devDependencies: { 'rollup-preset-web': source } }))
  const root = mkdtempSync(join(scratch, 'starter-'))
  await succeed({ root }, [installedCli, 'init'])
  const { devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
  expect(devDependencies['rollup-preset-web']).toEqual(expected)
})

test('publint and arethetypeswrong find nothing', () => {
  expect(run(`npx publint run "${tarball}" --strict`, CHECKOUT)).toContain('All good')
  // These subpaths are only types.
  const flags = '--profile esm-only --exclude-entrypoints client "types/*" --format ascii --no-color'
  const report = run(`npx attw "${tarball}" ${flags}`, CHECKOUT)
  // The report also lists `node10`, which knows no subpaths, and `require` of the module runner, which needs Node 20.19.
  const verdicts = [...report.matchAll(/^(?:node16 \(from ESM\)|bundler): (\S+)/gm)].map((match) => match[1])
  expect(new Set(verdicts)).toEqual(new Set(['🟢']))
})

test('the tutorial leads from an empty folder to a served and a built app', { timeout: 300_000 }, async () => {
  const text = readFileSync(join(CHECKOUT, 'docs/tutorial.md'), 'utf8').replaceAll('\r\n', '\n')
  const blocks = Array.from(text.matchAll(/^```(\w+)\n(.*)\n([^]*?)^```/gm), ([, language, first, rest]) => ({
    language,
    first,
    rest,
  }))
  const commands = blocks.flatMap(({ language, first, rest }) =>
    language === 'sh' ? `${first}\n${rest}`.trim().split('\n') : [],
  )
  const folder = { root: join(scratch, 'tutorial') }
  const save = (name, content) => writeFileSync(join(folder.root, name), content)
  mkdirSync(join(folder.root, 'src'), { recursive: true })
  for (const { language, first, rest } of blocks) if (language !== 'sh') save(/[\w/]+(?:\.\w+)+/.exec(first)[0], rest)

  const [init, install, watch, build, preview] = commands
  run(init, folder.root)
  run(`${install.replace(/path\/to\S+/, `"${tarball}"`)} --prefer-offline --no-audit --no-fund`, folder.root)
  const bins = { rollup: 'rollup/dist/bin/rollup', 'rollup-web': 'rollup-preset-web/dist/cli.js' }
  const argumentsOf = (command) =>
    command
      .split(' ')
      .slice(1)
      .map((word, index) => (index ? word : `node_modules/${bins[word]}`))
  async function open(command) {
    const server = startNode(folder, argumentsOf(command))
    await expect.poll(() => server.output, { timeout: 60_000 }).toMatch(/http:\/\/localhost:\d+\//)
    const page = await openPage(/http:\S+/.exec(server.output)[0])
    await page.getByText('Clicks: 0').click()
    const looks = () =>
      page.$eval('button', (button) => [
        button.textContent,
        getComputedStyle(button).color,
        button.firstChild.naturalWidth,
      ])
    return { server, looks }
  }

  const { server, looks } = await open(watch)
  await expect.poll(looks).toEqual(['Clicks: 1', 'rgb(0, 128, 128)', 12])
  save(
    'src/button.module.css',
    readFileSync(join(folder.root, 'src/button.module.css'), 'utf8').replace('teal', 'crimson'),
  )
  await expect.poll(looks).toEqual(['Clicks: 1', 'rgb(220, 20, 60)', 12])
  server.child.kill('SIGINT')
  await server.exited
  await succeed(folder, argumentsOf(build))
  await expect.poll((await open(preview)).looks).toEqual(['Clicks: 1', 'rgb(220, 20, 60)', 12])
})
