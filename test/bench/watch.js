// `rollup -c -w`: how long a rebuild takes, and how soon a save reaches the page with `serve({ hot: true })`.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { writeApp } from './app.js'
import { withPage } from './browser.js'
import { freePort, rendered } from './dev.js'
import { cpuTimeOf, startTalking } from './processes.js'
import { median, printTable } from './table.js'
import { CLI, configure, install, ROLLUP_CLI } from './tools.js'

const COUNT = 500
const EDITS = 5
/** Lets the watcher take up its files again, and the garbage collector finish. */
const SETTLE = 500

const THEIRS = {
  nodeResolve: 'node-resolve',
  commonjs: 'commonjs',
  json: 'json',
  url: 'url',
  replace: 'replace',
  html: 'html',
}
const PACKAGES = [
  ...Object.values(THEIRS).map((name) => `@rollup/plugin-${name}`),
  'rollup@4 esbuild rollup-plugin-esbuild postcss rollup-plugin-postcss',
].join(' ')

const theirs = (...names) =>
  names
    .map(
      (name) => `import ${name} from '${THEIRS[name] ? `@rollup/plugin-${THEIRS[name]}` : `rollup-plugin-${name}`}'\n`,
    )
    .join('')
const ours = (...names) =>
  names.map((name) => `import ${name} from 'rollup-preset-web${name === 'web' ? '' : `/${name}`}'\n`).join('')
const config = (imports, input, plugins) =>
  `${imports}export default { input: '${input}', output: { dir: 'dist' }, plugins: [${plugins}] }`

const NODE_ENV = `{ 'process.env.NODE_ENV': '"development"' }`
const SCRIPTS = `esbuild({ jsx: 'automatic' }), nodeResolve({ browser: true }), commonjs()`
const served = (port, hot) =>
  config(
    ours('web', 'react', 'serve'),
    'index.html',
    `web(), react(), serve({ host: '127.0.0.1', port: ${port}, hot: ${hot} })`,
  )

const REBUILDERS = {
  'usual plugins': config(
    theirs(...Object.keys(THEIRS), 'esbuild', 'postcss'),
    'src/index.tsx',
    `replace({ preventAssignment: true, values: ${NODE_ENV} }), ${SCRIPTS}, json(), url(), postcss({ extract: true }), html()`,
  ),
  'our single plugins': config(
    theirs('nodeResolve', 'commonjs', 'esbuild') + ours('env', 'json', 'assets', 'css', 'html'),
    'index.html',
    `env({ define: ${NODE_ENV} }), ${SCRIPTS}, json(), assets(), css({ minify: false }), html()`,
  ),
  'preset with serve()': served(0, false),
}

function makeApp(name, text) {
  const app = join(install({ home: 'watch', packages: PACKAGES }), name.replace(/\W+/g, '-'))
  writeApp(app, COUNT, true)
  configure(app, { home: 'ours', config: ['rollup.config.js', text] })
  return app
}

let edits = 0

/** Changes the number that the app's files hold for this purpose, and gives the new one. */
function save(app, name) {
  const file = join(app, 'src', name)
  writeFileSync(file, readFileSync(file, 'utf8').replace(/(edit-|order: )\d+/, `$1${++edits}`))
  return edits
}

async function timeRebuild({ app, watcher }, name) {
  const [began, cpuBefore] = [performance.now(), cpuTimeOf(watcher.pid)]
  watcher.output = ''
  save(app, name)
  await watcher.prints(/created dist/)
  const time = performance.now() - began
  await sleep(SETTLE)
  return { time, cpu: cpuTimeOf(watcher.pid) - cpuBefore }
}

/** All watchers run at once and get their saves in turn, so that a slow period of the machine hits all alike. */
export async function reportRebuilds(runs) {
  const entrants = Object.entries(REBUILDERS).map(([name, text]) => ({ name, app: makeApp(name, text), samples: {} }))
  const files = { Script: 'Part102.tsx', Style: 'Part102.module.css' }
  try {
    for (const entrant of entrants) {
      entrant.watcher = startTalking(entrant.app, [ROLLUP_CLI, '-c', '-w'])
      await entrant.watcher.prints(/created dist/)
    }
    await sleep(SETTLE)
    for (let round = 0; round < runs * EDITS; round++) {
      for (const [kind, name] of Object.entries(files)) {
        for (const entrant of entrants) (entrant.samples[kind] ??= []).push(await timeRebuild(entrant, name))
      }
    }
  } finally {
    await Promise.all(entrants.map(({ watcher }) => watcher?.stop()))
  }
  const rows = Object.entries({ time: 'to rebuilt', cpu: 'CPU time' }).flatMap(([figure, label]) =>
    Object.keys(files).map((kind) => {
      const medians = entrants.map(({ samples }) => median(samples[kind].map((sample) => sample[figure])))
      const cells = medians.map((value) => `${value.toFixed(0)} (${(value / medians[0]).toFixed(2)})`)
      return [`${kind} saved, ${label} (ms)`, ...cells]
    }),
  )
  printTable([`${COUNT} components`, ...entrants.map(({ name }) => name)], rows)
}

const part = (index) => `document.getElementById('part${index}')`
const showsScript = (index, edit) => `${part(index)}?.firstChild.textContent.includes('edit-${edit} ')`
const showsStyle = (index, edit) => `getComputedStyle(${part(index)}).order === '${edit}'`

const HOT_SAVES = { Script: ['.tsx', showsScript], Style: ['.module.css', showsStyle] }

/** Times a lone save, and then one of another file as soon as Rollup has begun to rebuild. */
async function timeSaves({ page, app, server, isRollup, times }, kind) {
  const [ending, shows] = HOT_SAVES[kind]
  async function timeSave(index) {
    const shown = page.timeOf(shows(index, edits + 1))
    await sleep(20)
    const saved = Date.now()
    save(app, `Part${index}${ending}`)
    return (await shown) - saved
  }
  const note = (figure, time) => (times[`${kind} ${figure} (ms)`] ??= []).push(time)
  server.output = ''
  note('saved', await timeSave(102))
  await (isRollup ? server.prints(/bundles /) : sleep(100))
  const during = await timeSave(104)
  if (!server.output.includes('created dist')) note('saved during a rebuild', during)
  do await sleep(SETTLE)
  while (isRollup && !/created dist(?![^]*bundles )/.test(server.output))
}

/** Starts a server and opens its page, and calls `use` with both. */
async function withServedPage(name, args, use) {
  const port = await freePort()
  const app = makeApp(name, served(port, true))
  const server = startTalking(app, args)
  const isRollup = args[0] === ROLLUP_CLI
  try {
    await server.prints(isRollup ? /created dist/ : /http:\/\//)
    await withPage(async (page) => {
      await page.goto(`http://127.0.0.1:${port}/`)
      await page.timeOf(rendered(COUNT))
      await page.evaluate('window.seen = true')
      await use({ page, app, server, isRollup, times: {} })
      if (!(await page.evaluate('window.seen'))) throw new Error(`An edit reloaded the page of ${app}.`)
    })
  } finally {
    await server.stop()
  }
}

/** The same config under both commands, which get their saves in turn. The dev server has no rebuild between a pair. */
export function reportHotUpdates(runs) {
  return withServedPage('hot', [ROLLUP_CLI, '-c', '-w'], (hot) =>
    withServedPage('dev', [CLI, 'dev'], async (dev) => {
      await sleep(3 * SETTLE)
      for (let round = 0; round < runs * EDITS; round++) {
        for (const kind of Object.keys(HOT_SAVES)) for (const entrant of [hot, dev]) await timeSaves(entrant, kind)
      }
      const rows = Object.keys(dev.times).map((figure) => {
        const [first, second] = [hot, dev].map(({ times }) => median(times[figure] ?? []))
        return [figure, String(first), String(second), (first / second).toFixed(2)]
      })
      printTable([`${COUNT} components`, 'serve({ hot: true })', 'rollup-web dev', 'ratio'], rows)
    }),
  )
}
