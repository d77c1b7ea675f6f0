import { join } from 'node:path'
import { expect, test } from 'vitest'
import { createApp } from '../support/app.ts'
import { openPage, resultOf } from '../support/browser.ts'
import { startNode, succeed } from '../support/cli.ts'
import { CHECKOUT } from '../support/project.ts'
import { htmlPage, large, reporting, utf16 } from '../support/samples.ts'
import { serveFolder } from '../support/static-server.ts'
import { askingWasm } from '../support/wasm.ts'

const ROLLDOWN_CLI = join(CHECKOUT, 'node_modules/rolldown/bin/cli.mjs')

/** On a busy machine Rolldown would warn of slow plugins. */
const UNTIMED = 'checks: { bundlerTimings: false }'

/** For each feature: files that hold a number, the code that imports them, and an expression that gives the number. */
const USES = {
  assets: [(n) => ({ 'a.png': large(`${n}`) }), `import a from './a.png'`, 'parseInt(await (await fetch(a)).text())'],
  json: [(n) => ({ 'a.json5': utf16(`{ n: ${n} }`) }), `import { n } from './a.json5'`, 'n'],
  css: [(n) => ({ '_rank.scss': `$rank: ${n};` }), `import text from './a.scss?inline'`, 'Number(/\\d+/.exec(text))'],
  glob: [(n) => ({ [`listed/${n}.js`]: '' }), '', `Object.keys(import.meta.glob('./listed/*.js')).length`],
  workers: [
    (n) => ({ 'w.ts': `postMessage(${n} as number)` }),
    `import Counter from './w.ts?worker'`,
    'await new Promise((resolve) => (new Counter().onmessage = ({ data }) => resolve(data)))',
  ],
  wasm: [(n) => ({ 'teller.js': `export const tell = () => ${n}` }), `import { ask } from './ask.wasm'`, 'ask()'],
  env: [(n) => ({ '.env': `VITE_N=${n}` }), '', 'Number(import.meta.env.VITE_N)'],
  html: [(n) => ({ 'index.html': htmlPage(`<title>${n}</title>`) }), '', 'Number(document.title)'],
}
const NAMES = Object.keys(USES)

const FIXED = {
  'a.scss': `@use './rank' as *; .a { z-index: $rank }`,
  'ask.wasm': askingWasm('./teller.js', { large: true }),
}
const filesFor = (n) => Object.assign({}, ...Object.values(USES).map(([files]) => files(n)))
const reportingAll = (names) =>
  reporting(names.map((name) => USES[name][1]).join('\n'), `[${names.map((name) => USES[name][2])}]`).replace(
    /^.*probes.*$/m,
    '',
  )

/** Starts `rolldown --watch`, and checks that an edit of each feature's files reaches the output. */
async function expectRebuilds(project, resultFor) {
  const running = startNode(project, [ROLLDOWN_CLI, '-c', '--watch'])
  const current = (name) => resultFor(name).catch(() => running.output)
  for (const name of NAMES) await expect.poll(() => current(name), { message: name, timeout: 60_000 }).toBe(1)
  // Rolldown watches a build's files before it writes the output, so it is ready by now.
  for (const name of NAMES) {
    project.write(USES[name][0](2))
    await expect.poll(() => current(name), { message: name }).toBe(2)
  }
}

async function visitor(project) {
  const [url, page] = [await serveFolder(project.path('dist')), await openPage()]
  page.setDefaultTimeout(3000)
  return async (path = '') => {
    if (!(await page.goto(url + path)).ok()) throw new Error('Not built yet')
    return resultOf(page)
  }
}

test("the preset runs in Rolldown's CLI, and in its watch mode", async () => {
  const project = createApp({
    ...FIXED,
    ...filesFor(1),
    'public/robots.txt': 'robots',
    'main.js': reportingAll(NAMES),
    'rolldown.config.ts': `import { defineConfig } from 'rolldown'
      import web from 'rollup-preset-web'
      export default defineConfig({ ${UNTIMED}, plugins: [web()] })`,
  })
  expect(await succeed(project, [ROLLDOWN_CLI, '-c'])).not.toMatch(/warn/i)
  const visit = await visitor(project)
  expect([await visit(), project.read('dist/robots.txt')]).toEqual([NAMES.map(() => 1), 'robots'])
  project.write({ dist: null })
  await expectRebuilds(project, async (name) => (await visit())[NAMES.indexOf(name)])
}, 180_000)

test("each plugin runs alone in Rolldown's CLI, and in its watch mode", async () => {
  const scripts = NAMES.filter((name) => name !== 'html')
  const pages = Object.fromEntries(
    scripts.map((name) => [`dist/${name}/index.html`, `<script type="module" src="only-${name}.js"></script>`]),
  )
  const inputOf = (name) => (name === 'html' ? 'index.html' : `only-${name}.js`)
  const project = createApp({
    ...FIXED,
    ...filesFor(1),
    ...pages,
    ...Object.fromEntries(scripts.map((name) => [inputOf(name), reportingAll([name])])),
    'main.js': reportingAll(['html']),
    'rolldown.config.js': `${NAMES.map((name) => `import ${name} from 'rollup-preset-web/${name}'`).join('\n')}
      export default [${NAMES.map((name) => `{ input: '${inputOf(name)}', output: { dir: 'dist/${name}' }, ${UNTIMED}, plugins: [${name}()] }`)}]`,
  })
  expect(await succeed(project, [ROLLDOWN_CLI, '-c'])).not.toMatch(/warn/i)
  const visit = await visitor(project)
  const resultFor = async (name) => (await visit(`${name}/`))[0]
  for (const name of NAMES) expect(await resultFor(name), name).toBe(1)
  project.write({ dist: null, ...pages })
  await expectRebuilds(project, resultFor)
}, 180_000)
