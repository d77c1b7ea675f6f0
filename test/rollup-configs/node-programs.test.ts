import { join } from 'node:path'
import { expect, test } from 'vitest'
import { CLI, ROLLUP_CLI, runNode, startCli, succeed } from '../support/cli.ts'
import { CHECKOUT, createProject } from '../support/project.ts'
import { buildConfig, configText } from './config.ts'

const ROLLDOWN_CLI = join(CHECKOUT, 'node_modules/rolldown/bin/cli.mjs')

const PROGRAM = {
  'node_modules/twin/package.json': '{"name":"twin","version":"1.0.0","main":"node.js","browser":"browser.js"}',
  'node_modules/twin/node.js': `module.exports = require('path').posix.sep + 'node'`,
  'node_modules/twin/browser.js': `module.exports = 'browser'`,
  'public/index.html': '',
  'help.txt': 'help',
  'logo.svg': '<svg/>',
  'main.js': `#!/usr/bin/env node
import { readFileSync } from 'node:fs'
import twin from 'twin'
import logo from './logo.svg'
const read = (url) => readFileSync(url, 'utf8')
import('./late.js').then(({ late }) => {
  console.log(process.env.GREETING, twin, read(new URL('./help.txt', import.meta.url)), read(new URL(logo)), late)
})`,
  'late.js': `export const late = 'late'`,
}

test.each([
  ['the preset', [ROLLUP_CLI, '-c'], `web({ platform: 'node' })`],
  ['the preset on Rolldown', [ROLLDOWN_CLI, '-c', 'rollup.config.js'], `web({ platform: 'node' })`],
  ['the preset under rollup-web', [CLI, 'build'], `web({ platform: 'node' })`],
  ['the first single plugin', [ROLLUP_CLI, '-c'], `resolve({ platform: 'node' }), env(), assets()`],
  ['the last single plugin', [ROLLUP_CLI, '-c'], `resolve(), env(), assets({ platform: 'node' })`],
  [
    'a single plugin on Rolldown',
    [ROLLDOWN_CLI, '-c', 'rollup.config.js'],
    `env(), assets(), resolve({ platform: 'node' })`,
  ],
  ['a single plugin under rollup-web', [CLI, 'build'], `resolve(), env(), assets({ platform: 'node' })`],
])('platform "node" in %s makes a program that stands alone', async (_name, command, plugins) => {
  const outputs = `[{ dir: 'dist/es' }, { dir: 'dist/cjs', format: 'cjs', entryFileNames: '[name].cjs', chunkFileNames: '[name].cjs' }]`
  const project = createProject({
    ...PROGRAM,
    'rollup.config.js': configText(`{ input: 'main.js', output: ${outputs}, plugins: [${plugins}] }`),
  })
  expect(await succeed(project, command)).not.toMatch(/platform|\(!\)/)
  project.write({ node_modules: null, 'help.txt': null, 'logo.svg': null })
  for (const file of ['dist/es/main.js', 'dist/cjs/main.cjs']) {
    expect(await succeed(project, [file], { GREETING: 'hello' })).toBe('hello /node help <svg/> late\n')
  }
  expect(project.exists('dist/es/index.html')).toBe(false)
})

const READS = 'console.log(process.env.HOME)'

test.each([
  ['a #! line', { 'main.js': `#!/usr/bin/env node\n${READS}` }, 'starts with a #! line'],
  ['an external of Node', { 'main.js': `import 'node:fs'\n${READS}` }, 'imports "node:fs"'],
  ['a bin', { 'main.js': READS, 'package.json': '{"type":"module","bin":{"tool":"dist/main.js"}}' }, 'is a "bin"'],
  ['a main', { 'main.js': READS, 'package.json': '{"type":"module","main":"./dist/main.js"}' }, 'is the "main"'],
  ['its folder', { 'main.js': `${READS}, console.log(process.cwd())` }, 'uses process.cwd'],
  ['its arguments', { 'main.js': `${READS}, console.log(process.argv)` }, 'uses process.argv'],
])('without it, a build with %s says what is lost', async (_name, files, sign) => {
  for (const plugins of ['web(quiet)', 'env({ root })']) {
    const text = `{ input: root + '/main.js', external: ['node:fs'], output: { file: root + '/dist/main.js' }, plugins: [${plugins}] }`
    const warnings = await buildConfig(createProject(files), text)
    expect(warnings).toContainEqual(
      expect.stringMatching(`main.js ${sign}.*process.env.HOME has become undefined[^]*platform: 'node'`),
    )
  }
})

test.each([
  ['env()', 'cjs', true],
  ['env()', 'iife', false],
  [`env(), json({ platform: 'browser' })`, 'cjs', false],
  [`env({ define: { 'process.env.HOME': '"/"' } })`, 'cjs', false],
])('%s in the format %s warns: %s', async (plugins, format, warns) => {
  const text = `{ input: root + '/main.js', output: { file: root + '/dist/main.js', format: '${format}' }, plugins: [${plugins}] }`
  expect(await buildConfig(createProject({ 'main.js': READS }), text)).toHaveLength(warns ? 1 : 0)
})

test("an import of Node's own module names the setting", async () => {
  const project = createProject({
    'main.js': `import { readFileSync } from 'node:fs'\nreadFileSync('a')`,
    'rollup.config.js': configText(`{ input: 'main.js', output: { dir: 'dist' }, plugins: [web()] }`),
  })
  expect(await runNode(project, [ROLLUP_CLI, '-c'])).toEqual({
    status: 1,
    output: expect.stringContaining(`platform: 'node'`),
  })
})

const forNode = (input) =>
  `{ input: root + '/${input}', output: [{ file: root + '/dist/main.js' }, { file: root + '/dist/main.cjs', format: 'cjs' }], plugins: [web({ ...quiet, platform: 'node' })] }`

test('a CommonJS entry knows whether it is the main module', async () => {
  const project = createProject({
    'main.cjs': `console.log(require.main === module, require('./part.cjs'))`,
    'part.cjs': 'module.exports = require.main === module',
    'user.js': `import './dist/main.js'`,
  })
  await buildConfig(project, forNode('main.cjs'))
  const printed = await Promise.all(
    ['dist/main.js', 'dist/main.cjs', 'user.js'].map((file) => succeed(project, [file], { FORCE_COLOR: '0' })),
  )
  expect(printed).toEqual(['true false\n', 'true false\n', 'false false\n'])
})

test('a native addon is to be listed as external', async () => {
  const project = createProject({ 'main.cjs': `require('./fast.node')`, 'fast.node': '\x7fELF' })
  await expect(buildConfig(project, forNode('main.cjs'))).rejects.toThrow(/fast\.node[^]*native addon.*`external`/)
})

test('the dev server says that it cannot run a program', async () => {
  const text = `{ input: 'main.js', output: { dir: 'dist' }, plugins: [web({ platform: 'node' })] }`
  const project = createProject({ 'main.js': '', 'rollup.config.js': configText(text) })
  const running = await startCli(project, ['dev'])
  await expect.poll(() => running.output).toContain('builds a program for Node')
})
