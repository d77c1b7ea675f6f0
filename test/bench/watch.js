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

const THEIRS = { nodeResolve: 'node-resolve', commonjs: 'commonjs', json: 'json', url: 'url', replace: 'replace', html: 'html' }
const PACKAGES = [
  ...Object.values(THEIRS).map((name) => `@rollup/plugin-${name}`),
  'rollup@4 esbuild rollup-plugin-esbuild postcss rollup-plugin-postcss',
].join(' ')

const theirs = (...names) => names.map((name) => `import ${name} from '${THEIRS[name] ? `@rollup/plugin-${THEIRS[name]}` : `rollup-plugin-${name}`}'\n`).join('')
const ours = (...names) => names.map((name) => `import ${name} from 'rollup-preset-web${name === 'web' ? '' : `/${name}`}'\n`).join('')
const config = (imports, input, plugins) =>
  `${imports}export default { input: '${input}', output: { dir: 'dist' }, plugins: [${plugins}] }`

const NODE_ENV = `{ 'process.env.NODE_ENV': '"development"' }`
const SCRIPTS = `esbuild({ jsx: 'automatic' }), nodeResolve({ browser: true }), commonjs()`
const served = (port, hot) =>
  config(ours('web', 'react', 'serve'), 'index.html', `web({ logLevel: 'warn' }), react(), serve({ host: '127.0.0.1', port: ${port}, hot: ${hot} })`)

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

async function timeSaves(page, app, server, rebuilds) {
  async function timeSave(index, ending, shows) {
    const shown = page.timeOf(shows(index, edits + 1))
    await sleep(20)
    const saved = Date.now()
    save(app, `Part${index}${ending}`)
    return (await shown) - saved
  }
  async function settle() {
    if (rebuilds) await server.prints(/created dist(?![^]*bundles )/)
    await sleep(SETTLE)
    if (rebuilds) await server.prints(/created dist(?![^]*bundles )/)
    server.output = ''
  }
  const times = {}
  await settle()
  for (let round = 0; round < EDITS; round++) {
    for (const [kind, ending, shows] of [
      ['Script', '.tsx', showsScript],
      ['Style', '.module.css', showsStyle],
    ]) {
      ;(times[`${kind} saved (ms)`] ??= []).push(await timeSave(102, ending, shows))
      if (rebuilds) await server.prints(/bundles /)
      await sleep(30)
      const isTooLate = server.output.includes('created dist')
      const time = await timeSave(104, ending, shows)
      if (!isTooLate) (times[`${kind} saved during a rebuild (ms)`] ??= []).push(time)
      await settle()
    }
  }
  if (!(await page.evaluate('window.seen'))) throw new Error('An edit reloaded the page.')
  return times
}

async function measureHot(args, rebuilds) {
  const port = await freePort()
  const app = makeApp('hot', served(port, true))
  const url = `http://127.0.0.1:${port}/`
  const server = startTalking(app, args)
  try {
    if (rebuilds) await server.prints(/created dist/)
    while (!(await fetch(url, { method: 'HEAD' }).catch(() => false))) await server.prints(/^/).then(() => sleep(50))
    return await withPage(async (page) => {
      await page.goto(url)
      await page.timeOf(rendered(COUNT))
      await page.evaluate('window.seen = true')
      await sleep(3 * SETTLE)
      return timeSaves(page, app, server, rebuilds)
    })
  } finally {
    await server.stop()
  }
}

/** The same config file under both commands. The dev server gets the same pairs of saves, with no rebuild between. */
export async function reportHotUpdates(runs) {
  const [hot, dev] = [[], []]
  for (let run = 0; run < runs; run++) {
    hot.push(await measureHot([ROLLUP_CLI, '-c', '-w'], true))
    dev.push(await measureHot([CLI, 'dev'], false))
  }
  const rows = Object.keys(dev[0]).map((figure) => {
    const [first, second] = [hot, dev].map((samples) => median(samples.flatMap((sample) => sample[figure] ?? [])))
    return [figure, String(first), String(second), (first / second).toFixed(2)]
  })
  printTable([`${COUNT} components`, 'serve({ hot: true })', 'rollup-web dev', 'ratio'], rows)
}
