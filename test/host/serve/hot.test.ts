import { createServer } from 'node:net'
import { once } from 'node:events'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { configFileOfCommand, configFlagsOfCommand } from '../../../shared/config-file/command-line.ts'
import { createApp } from '../../support/app.ts'
import { currentResult, openPage } from '../../support/browser.ts'
import { ROLLUP_CLI, startNode, startWatching } from '../../support/cli.ts'
import { rawRequest } from '../../support/http.ts'
import { CHECKOUT, copyExample, createProject } from '../../support/project.ts'

const ROLLDOWN_CLI = join(CHECKOUT, 'node_modules/rolldown/bin/cli.mjs')
const imports = (...names) =>
  names.map((name) => `import ${name} from 'rollup-preset-web${name === 'web' ? '' : `/${name}`}'\n`).join('')
const serving = (more = 'hot: true') => `serve({ host: '127.0.0.1', port: 0, ${more} })`
const part = (word) => `globalThis.result = '${word}'; import.meta.hot?.accept()`
const LONG = { timeout: 60_000 }

/** Runs a watcher, and opens its page once `builds` builds have ended. */
async function watch(project, args = [ROLLUP_CLI, '-c', '-w']) {
  const running = startWatching(project, args)
  await expect.poll(() => running.output, LONG).toMatch(/waiting for changes|Rebuilt|watching/i)
  await expect.poll(() => running.output, LONG).toMatch(/http:\/\/[\d.:]+\//)
  const [url] = /http:\/\/[\d.:]+\//.exec(running.output)
  const page = await openPage(url)
  return {
    ...running,
    running,
    url,
    page,
    shows: (value) => expect.poll(() => currentResult(page), LONG).toEqual(value),
    mark: () => page.evaluate('globalThis.isKept = true'),
    isKept: () => page.evaluate('globalThis.isKept'),
    wrote: (text, folder = 'dist') =>
      expect
        .poll(() => project.list(folder).some((name) => project.read(`${folder}/${name}`).includes(text)), LONG)
        .toBe(true),
  }
}

const isListening = (url) =>
  rawRequest(url, '/').then(
    () => true,
    () => false,
  )

test.each([
  ['Rollup', [ROLLUP_CLI, '-cw', '--configWord', 'given']],
  ['Rolldown', [ROLLDOWN_CLI, '-w', '-c', 'rollup.config.js']],
])('%s with the preset: hot updates, the output, a new config, and the end', async (name, args) => {
  const config = (word) => `${imports('web', 'serve')}export default ({ configWord = 'given' }) => ({
    output: { dir: 'dist' }, plugins: [web({ define: { WORD: JSON.stringify(configWord + '${word}') } }), ${serving()}] })`
  const project = createApp({
    'rollup.config.js': config(' one'),
    'main.js': `import './part.js'; import './a.css'; globalThis.word = WORD`,
    'part.js': part('first'),
    'a.css': 'body { z-index: 1 }',
  })
  const app = await watch(project, args)
  await app.shows('first')
  await app.mark()
  await app.save({ 'part.js': part('second'), 'a.css': 'body { z-index: 2 }' })
  await app.shows('second')
  await expect.poll(() => app.page.evaluate('getComputedStyle(document.body).zIndex')).toBe('2')
  await app.wrote('second')
  await app.save({ 'part.js': part('third') })
  await app.shows('third')
  expect([await app.isKept(), await app.page.evaluate('word')]).toEqual([true, 'given one'])

  if (name === 'Rollup') {
    project.write({ 'rollup.config.js': config(' two') })
    await expect.poll(() => app.page.evaluate('word').catch(() => {}), LONG).toBe('given two')
    expect(app.running.output).not.toMatch(/in use|restart/)
  }
  // The server's process holds the pipes too, so it has ended when they close.
  app.child.kill(name === 'Rollup' ? 'SIGINT' : 'SIGKILL')
  await app.exited
  expect(await isListening(app.url)).toBe(false)
})

test('an update does not wait for a rebuild that holds the thread', async () => {
  const project = createApp({
    'rollup.config.js': `${imports('web', 'serve')}import fs from 'node:fs'
      const blocks = { name: 'blocks', renderStart() { while (fs.existsSync('block')) fs.writeFileSync('blocked', '') } }
      export default { output: { dir: 'dist' }, plugins: [web({ server: { watch: { ignored: ['**/block*'] } } }), blocks, ${serving()}] }`,
    'main.js': part('first'),
  })
  const app = await watch(project)
  await app.shows('first')
  await app.save({ block: '', 'main.js': part('second') })
  await expect.poll(() => project.exists('blocked'), LONG).toBe(true)
  project.write({ 'main.js': part('third') })
  await app.shows('third').finally(() => project.write({ block: null }))
  await app.wrote('third')
})

test('the React starter keeps its state through Fast Refresh', async () => {
  const project = copyExample('react')
  project.write({
    'rollup.config.ts': project.read('rollup.config.ts').replace('hot: true', `hot: true, host: '127.0.0.1', port: 0`),
  })
  // Rollup looks for the plugin beside itself, and here it lies elsewhere.
  const fromCheckout = (word) => word.replace(/^rollup-preset-web\/(.*)/, `${CHECKOUT}dist/$1.js`)
  const [, ...args] = JSON.parse(project.read('package.json')).scripts.watch.split(' ')
  const app = await watch(project, [ROLLUP_CLI, ...args.map(fromCheckout)])
  await app.page.locator('button').first().waitFor()
  await app.mark()
  const [file] = project.list('src').filter((name) => name.endsWith('App.tsx'))
  await app.save({ [`src/${file}`]: project.read(`src/${file}`).replace('<h1>', '<h1>Edited ') })
  await app.page.getByText('Edited').waitFor()
  expect(await app.isKept()).toBe(true)
})

test('single plugins beside node-resolve and commonjs, a copied page, and a second build', async () => {
  const project = createProject({
    'rollup.config.js': `${imports('css', 'json', 'serve')}import fs from 'node:fs'
      import commonjs from '@rollup/plugin-commonjs'
      import resolve from '@rollup/plugin-node-resolve'
      const copy = { name: 'copy', writeBundle: () => fs.copyFileSync('page.txt', 'www/index.html') }
      export default [
        { input: 'other.js', output: { file: 'extra/other.js' } },
        { input: 'main.js', output: { file: 'www/bundle.js', format: 'es' }, plugins: [resolve(), commonjs(), json(), css(), copy, ${serving()}] },
      ]`,
    'page.txt': '<script src="/other.js"></script><script type="module" src="bundle.js"></script>',
    'www/index.html': '<script src="/other.js"></script><script type="module" src="bundle.js"></script>',
    'node_modules/old/index.js': `exports.word = 'old'`,
    'data.json': '"one"',
    'main.js': `import { word } from 'old'; import data from './data.json'; globalThis.result = [word, data, globalThis.other]; import.meta.hot?.accept()`,
    'other.js': 'globalThis.other = 1',
  })
  const app = await watch(project)
  await app.shows(['old', 'one', 1])
  await app.mark()
  for (const word of ['two', 'three']) {
    await app.save({ 'data.json': `"${word}"` })
    await app.shows(['old', word, 1])
    await app.wrote(word, 'www')
  }
  expect(await app.isKept()).toBe(true)
  await app.save({ 'other.js': 'globalThis.other = 2' })
  await app.shows(['old', 'three', 2])
})

test('a watcher that is started from code names its config, or else reloads', async () => {
  const project = createApp({
    'main.js': 'globalThis.result = Boolean(import.meta.hot)',
    'config.js': `${imports('web', 'serve')}export default { output: { dir: 'dist' }, plugins: [web(), ${serving('hot: process.env.HOT ?? true')}] }`,
    'watch.js': `import { watch } from 'rollup'
      if (process.argv[2]) process.env.HOT = process.argv[2]
      watch((await import('./config.js')).default).on('event', ({ code }) => code === 'END' && console.log('watching'))`,
  })
  await (await watch(project, ['watch.js', 'config.js'])).shows(true)
  const unnamed = await watch(project, ['watch.js'])
  await unnamed.shows(false)
  expect(unnamed.running.output).toContain(`serve({ hot: 'rollup.config.js' })`)
})

test('a port that is taken fails the build with the cause', async () => {
  const taken = createServer().listen(0, '127.0.0.1')
  await once(taken, 'listening')
  const options = `hot: true, strictPort: true, port: ${taken.address().port}`
  const project = createApp({
    'main.js': '',
    'rollup.config.js': `${imports('web', 'serve')}export default { output: { dir: 'dist' }, plugins: [web(), ${serving(options)}] }`,
  })
  const running = startNode(project, [ROLLUP_CLI, '-c', '-w'])
  await expect
    .poll(() => running.output, LONG)
    .toMatch(/in use/)
    .finally(() => taken.close())
})

test.each([
  ['-c a.js -w', {}],
  ['-wc a.js --configDebug', { configDebug: true }],
  [
    '--watch --config=a.js --configLevel 2 --config-name=x --no-configTree',
    { configLevel: 2, configName: 'x', configTree: false },
  ],
])('the command line "%s" names the config', (line, flags) => {
  const argv = ['node', ROLLUP_CLI, ...line.split(' ')]
  expect([configFileOfCommand(argv), configFlagsOfCommand(argv)]).toEqual([
    join(process.cwd(), 'a.js').replaceAll('\\', '/'),
    flags,
  ])
})

test('plain serve() follows the other builds of a config, and files that were missing', async () => {
  const project = createProject({
    'rollup.config.js': `${imports('serve')}export default [
      { input: 'a.js', output: { file: 'dist/a.js' }, plugins: [${serving('')}] },
      { input: 'b.js', output: { file: 'elsewhere/b.js' } }]`,
    'public/index.html': '<script src="/late.js"></script><script src="/b.js"></script><script src="/a.js"></script>',
    'a.js': 'globalThis.result = [globalThis.b, globalThis.late ?? 0]',
    'b.js': 'globalThis.b = 1',
  })
  const app = await watch(project)
  await app.shows([1, 0])
  await app.save({ 'b.js': 'const = 1' })
  await app.page.locator('vite-error-overlay .frame').getByText('const = 1').waitFor()
  await app.save({ 'b.js': 'globalThis.b = 2' })
  await app.shows([2, 0])
  expect(await app.page.locator('vite-error-overlay').count()).toBe(0)
  project.write({ 'public/late.js': 'globalThis.late = 1' })
  await app.shows([2, 1])
  await app.save({ 'a.js': `import './parts/later.js'` })
  await app.page.locator('vite-error-overlay').getByText('later.js').first().waitFor()
  await app.save({ 'parts/later.js': `globalThis.result = 'found'` })
  await app.shows('found')
})

test.each([
  ['./later', 'later.ts'],
  ['@/deep/later', 'src/deep/later/index.js'],
  ['later', 'node_modules/later/index.js'],
])('with the preset, a rebuild starts when "%s" is created', async (specifier, file) => {
  const project = createApp({
    'rollup.config.js': `${imports('web')}export default { output: { dir: 'dist' }, plugins: [web({ resolve: { alias: { '@': process.cwd() + '/src' } } })] }`,
    'main.js': `import '${specifier}'`,
  })
  const running = startWatching(project, [ROLLUP_CLI, '-c', '-w'])
  await expect.poll(() => running.output, LONG).toContain('waiting for changes')
  expect(running.output).not.toContain('created dist')
  await running.save({ [file]: 'console.log(1)' })
  await expect.poll(() => running.output).toContain('created dist')
})
