// Each plugin whose work is cached without being asked has a case here.
import { cpSync, readFileSync } from 'node:fs'
import fc from 'fast-check'
import { build } from 'rollup-preset-web'
import { beforeAll, describe, expect, test } from 'vitest'
import { CLI, ROLLUP_CLI, startCli, succeed } from '../support/cli.ts'
import { INSTALL_TIMEOUT, installPackages } from '../support/install.ts'
import { seeded } from '../support/properties.ts'
import { expectButton, expectLooks, markPage, openWatched } from './page.ts'
import { createEcosystemProject, FOLDER } from './project.ts'

beforeAll(() => installPackages(FOLDER), INSTALL_TIMEOUT)

const PACKS = 'node_modules/.rollup-web/transforms'
const packsOf = (project) => (project.exists(PACKS) ? project.list(PACKS) : [])
const recordsOf = (project) => packsOf(project).flatMap((pack) => project.read(`${PACKS}/${pack}`).match(/^"[^\t]*/gm))
const outputOf = (project, folder) =>
  Object.fromEntries(
    project.list(folder).map((name) => [name, readFileSync(project.path(`${folder}/${name}`), 'latin1')]),
  )

const configOf = (imports, plugins) => `${imports}
  export default { plugins: ${plugins}, build: { minify: false, sourcemap: true, rollupOptions: { external: [/^(?:react|preact|solid-js|vue)\\b/] } } }`
const scripts = (imports, plugins, more) => ({
  'vite.config.js': () => configOf(imports, plugins),
  'main.js': () => `import * as a from './A.jsx'; import * as b from './B.jsx'; console.log(a, b)`,
  'A.jsx': (n) => `export const A = ({ a }) => <b>{a ?? ${n}}</b>`,
  'B.jsx': (n) => `export function B({ list }) { return <i title="${n}">{list.map((x) => x * ${n})}</i> }`,
  ...more,
})
const styles = (plugins, more) => ({
  'postcss.config.cjs': () => `module.exports = { plugins: ${plugins} }`,
  'main.js': () => `import './a.css'`,
  'a.css': (n) => `@import './b.css'; a { user-select: none; & b { order: ${n} } }`,
  'b.css': (n) => `b { order: ${n} }`,
  ...more,
})
const browsers = (n) => (n % 2 ? 'safari 10' : 'chrome 130')
const REACT_COMPILER = `'babel-plugin-react-compiler'`
/** A Babel plugin of the project's own, whose source is an input. */
const marks = (n) => `{ visitor: { Program: (path) => void path.addComment('leading', '! mark ${n}') } }`

/** By the start of a record's name: the project's files, each a function of its version. */
const CASES = {
  '@rolldown/plugin-babel': scripts(
    `import babel from '@rolldown/plugin-babel'; import own from './own.js'`,
    `[babel({ cwd: __dirname, plugins: [${REACT_COMPILER}, own] })]`,
    {
      'own.js': (n) => `export default ${marks(n)}`,
    },
  ),
  babel: scripts(
    `import { babel } from '@rollup/plugin-babel'`,
    `[babel({ cwd: __dirname, babelHelpers: 'bundled', extensions: ['.js', '.jsx'] })]`,
    {
      '.babelrc': (n) => JSON.stringify({ comments: n % 2 === 0, plugins: [] }),
      'main.js': () => `/*! kept */ import * as a from './A.jsx'; import * as b from './B.jsx'; console.log(a, b)`,
    },
  ),
  'vite:react-babel': scripts('', '', {
    'vite.config.js': (n) =>
      configOf(`import react from 'plugin-react-5'`, `[react({ babel: { plugins: [${marks(n)}] } })]`),
  }),
  'vite:preact-jsx': scripts(`import preact from '@preact/preset-vite'`, `[preact({ babel: {} })]`),
  solid: scripts(`import solid from 'vite-plugin-solid'`, `[solid()]`),
  'vite:vue': {
    'vite.config.js': () =>
      configOf(
        `import fs from 'node:fs'; import vue from '@vitejs/plugin-vue'`,
        `[vue({ script: { fs: { fileExists: fs.existsSync, readFile: (file) => fs.readFileSync(file, 'utf8') } } })]`,
      ),
    'main.js': () => `import A from './A.vue'; import B from './B.vue'; import C from './C.vue'; console.log(A, B, C)`,
    'A.vue': (n) => `<script setup lang="ts">defineProps<{ a${n}?: number }>()</script><template><b>${n}</b></template>
      <style scoped lang="scss">@use './theme'; b { order: theme.$n + ${n} }</style>`,
    'B.vue': (n) =>
      `<script setup lang="ts">import type { Props } from './props'; defineProps<Props>()</script><template>${n}</template>`,
    'C.vue': (n) => `<template>${n}</template>\n<style scoped src="./c.css"></style>`,
    'props.ts': (n) => `export interface Props { p${n}: string }`,
    'c.css': (n) => `i { order: ${n} }`,
    '_theme.scss': (n) => `$n: ${n};`,
  },
  'css autoprefixer': styles('{ autoprefixer: {} }', { '.browserslistrc': browsers }),
  'css cssnano': styles('{ cssnano: {} }', { '.browserslistrc': browsers }),
  'css postcss-import': styles(`{ 'postcss-import': {} }`),
  'css postcss-nested': styles(`{ 'postcss-nested': {} }`),
  'css postcss-nesting': styles(`{ 'postcss-nesting': {} }`),
  'css tailwindcss': styles(`{ 'tailwindcss-3': { config: __dirname + '/tailwind.config.cjs' } }`, {
    'a.css': (n) => `a { @apply p-${(n % 4) + 1}; color: theme('colors.ink') }`,
    'tailwind.config.cjs': (n) =>
      `module.exports = { content: ['./none'], theme: { colors: { ink: '#00000${n % 10}' } } }`,
  }),
  'css @tailwindcss/postcss': styles(`{ '@tailwindcss/postcss': {} }`, {
    'a.css': (n) => `@reference './b.css'; a { @apply text-ink; order: ${n} }`,
    'b.css': (n) => `@theme { --color-ink: #00000${n % 10} }`,
  }),
  'css less': {
    'main.js': () => `import './a.less'; import './b.less'`,
    'a.less': (n) => `@import 'theme'; a { order: @n + ${n} }`,
    'b.less': () => `b { content: data-uri('text/plain', 'word.txt') }`,
    'theme.less': (n) => `@n: ${n};`,
    'word.txt': (n) => `word${n}`,
  },
}

const versionOf = (files, number) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [name, text(number)]))
const createCase = (files) =>
  createEcosystemProject({ 'index.html': '<script type="module" src="/main.js"></script>', ...versionOf(files, 1) })

/** These keep state for as long as their process lives, and so get a new one for each build. */
const KEEPS_STATE = /vue|tailwind/

describe.each(Object.entries(CASES))('%s', (name, files) => {
  const bundlers = ['rollup', 'rolldown']
  const { seed, numRuns } = seeded(2)

  test('a cached build equals an uncached one, after random edits', { timeout: 600_000 }, async () => {
    const project = createCase(files)
    // Each case takes one bundler, and another seed the other.
    const bundler = bundlers[(Object.keys(CASES).indexOf(name) + seed) % 2]
    async function run(outDir, transformCache = true) {
      const config = { root: project.root, logLevel: 'silent', transformCache, build: { bundler, outDir } }
      const script = `(await import('rollup-preset-web')).build(${JSON.stringify(config)})`
      await (KEEPS_STATE.test(name) ? succeed(project, ['--input-type=module', '-e', script]) : build(config))
      return outputOf(project, outDir)
    }
    const first = await run('dist')
    // A file that is as young as the build is not trusted.
    if (!KEEPS_STATE.test(name)) await run('dist')
    expect(recordsOf(project).join('\n')).toContain(name.startsWith('css') ? 'css ' : `${name} 0 transform`)
    const packs = packsOf(project)
    expect(await run('dist')).toEqual(first)
    expect(packsOf(project)).toEqual(packs)

    const editable = Object.keys(files).filter((file) => files[file](1) !== files[file](2))
    for (const [round, edited] of fc.sample(fc.subarray(editable, { minLength: 1 }), { seed, numRuns }).entries()) {
      for (const file of edited) project.write({ [file]: files[file](round + 2) })
      expect(await run('dist'), String(edited)).toEqual(await run('plain', false))
    }
  })
})

/** A plugin that counts its calls in a file, and puts a word into each module. */
const counting = (members = '', word = `'word'`) => `{ name: 'counting', ${members}
  transform(code, id) {
    if (!id.endsWith('main.js')) return null
    fs.appendFileSync('node_modules/calls', 'x')
    this.warn('a remark')
    this.addWatchFile(id.replace('main.js', 'extra.txt'))
    return { code: code + ';console.log(' + JSON.stringify(${word} + fs.readFileSync(id.replace('main.js', 'extra.txt'))) + ')', map: null }
  } }`

function createCounted(config, file = 'vite.config.js') {
  const project = createCase({
    'main.js': () => 'console.log(1)',
    'extra.txt': () => ' one',
    'node_modules/calls': () => '',
  })
  project.write({ [file]: `import fs from 'node:fs'\n${config}` })
  async function run(args = [CLI, 'build'], env = {}, where = project) {
    where.write({ 'node_modules/calls': '' })
    const printed = await succeed(where, args, env)
    const [word] = /(?<=")[^"]*(?:one|two)(?=")|(?<=`)[^`]*(?:one|two)(?=`)/.exec(
      Object.values(outputOf(where, 'dist')).join(),
    )
    expect(printed).toContain('a remark')
    return `${word}, ${where.read('node_modules/calls') ? 'ran' : 'cached'}`
  }
  return { project, run }
}

test('a declared plugin is keyed by the config, its variables and the files that it watches', async () => {
  const { project, run } = createCounted(
    `import word from './word.js'\nexport default { plugins: [${counting('api: { transformCache: true },', `word + (process.env.SUFFIX ?? '')`)}] }`,
  )
  project.write({ 'word.js': `export default 'first'` })
  expect([await run(), await run(undefined, { UNRELATED: '1' })]).toEqual(['first one, ran', 'first one, cached'])
  expect(await run([CLI, 'build', '--force'])).toBe('first one, ran')

  const elsewhere = createEcosystemProject()
  cpSync(project.root, elsewhere.root, { recursive: true })
  expect(await run(undefined, {}, elsewhere)).toBe('first one, cached')

  expect(await run(undefined, { SUFFIX: '!' })).toBe('first! one, ran')
  project.write({ 'word.js': `export default 'second'` })
  expect(await run()).toBe('second one, ran')
  project.write({ 'extra.txt': ' two' })
  expect(await run()).toBe('second two, ran')
})

const EMITS = `(this.emitFile({ type: 'asset', name: 'a', source: '' }), 'word')`

test.each([
  ['an unknown plugin', 'ran', `{ plugins: [${counting()}] }`],
  ['one that the user names', 'cached', `{ transformCache: { include: ['counting'] }, plugins: [${counting()}] }`],
  ['one that emits a file', 'ran', `{ plugins: [${counting('api: { transformCache: true },', EMITS)}] }`],
])('under stock Rollup, the second time: %s %s', async (_name, outcome, options) => {
  const config = `import web from 'rollup-preset-web'\nexport default { output: { dir: 'dist' }, plugins: [web(${options})] }`
  const { run } = createCounted(config, 'rollup.config.js')
  await run([ROLLUP_CLI, '-c'])
  expect(await run([ROLLUP_CLI, '-c'])).toBe(`word one, ${outcome}`)
})

test.each([
  ['asks the clock', { 'own.js': () => `export default { built: Date.now() } && ${marks(1)}` }],
  [
    'has a Babel plugin that is not known',
    { 'package.json': () => '{ "type": "module", "devDependencies": { "babel-plugin-macros": "3" } }' },
  ],
])('Babel is not cached in a project that %s', async (_name, files) => {
  const project = createCase({ ...CASES['@rolldown/plugin-babel'], ...files })
  for (let run = 0; run < 2; run++) await build({ root: project.root, logLevel: 'silent' })
  expect(recordsOf(project)).toEqual([])
})

test('a variable that a PostCSS config reads counts, and its value is not stored', async () => {
  const project = createCase(styles(`{ autoprefixer: { overrideBrowserslist: process.env.BROWSERS } }`))
  for (const [BROWSERS, isPrefixed] of [
    ['safari 10', true],
    ['chrome 130', false],
  ]) {
    await succeed(project, [CLI, 'build', '--minify', 'false'], { BROWSERS })
    expect(Object.values(outputOf(project, 'dist')).join().includes('-webkit-user-select')).toBe(isPrefixed)
  }
  expect(recordsOf(project).join()).toContain('css ')
  expect(Object.values(outputOf(project, PACKS)).join()).not.toMatch(/safari 10|chrome 130/)
})

test('Vue components from the cache take hot updates, also before the plugin has seen them', async () => {
  const component = (word, color) => `<script setup>import { ref } from 'vue'; const count = ref(0)</script>
    <template><button @click="count++">${word} {{ count }}</button></template><style scoped lang="scss">button { color: ${color} }</style>`
  const project = createCase({
    'vite.config.js': () => `import vue from '@vitejs/plugin-vue'\nexport default { plugins: [vue()] }`,
    'main.js': () =>
      `import { createApp } from 'vue'; import App from './App.vue'; createApp(App).mount(document.body)`,
    'App.vue': () => component('first', '#010101'),
  })
  async function visit(text, use = async () => {}) {
    const server = await startCli(project, ['dev'])
    const page = await openWatched(server.url)
    await expectButton(page, text)
    await use(page, await markPage(page))
    await page.close()
    server.child.kill()
    await server.exited
  }
  await visit('first 0')
  expect(recordsOf(project).join()).toContain('vite:vue 0 transform')
  await visit('first 0', async (page, isSamePage) => {
    project.write({ 'App.vue': component('second', '#020202') })
    await expectButton(page, 'second 0')
    await expectLooks(page, { button: { color: 'rgb(2, 2, 2)' } })
    await page.click('button')
    project.write({ 'App.vue': component('second', '#030303') })
    await expectLooks(page, { button: { color: 'rgb(3, 3, 3)' } })
    await expectButton(page, 'second 1')
    expect(await isSamePage()).toBe(true)
  })
})
