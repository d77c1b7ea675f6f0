import { pathToFileURL } from 'node:url'
import { expect, onTestFinished } from 'vitest'
import { watchersReady } from './watchers-ready.js'

/** The bundlers to build with. `TEST_ROLLUP` names the folder of another Rollup, which then is the only one. */
export const BUNDLERS = process.env.TEST_ROLLUP ? ['rollup'] : ['rollup', 'rolldown']

const loadRollup = () => import('rollup')

/** Builds with stock Rollup (or Rolldown) into the project's `dist`. A relative `input` string starts at the project. */
export async function bundle(project, { input, output, bundler = 'rollup', ...options }) {
  const warnings = []
  const create = bundler === 'rolldown' ? (await import('rolldown')).rolldown : (await loadRollup()).rollup
  const build = await create({
    ...(input && { input: typeof input === 'string' ? project.path(input) : input }),
    onwarn: (warning) => warnings.push(warning.message),
    ...options,
  })
  try {
    const written = await build.write({ dir: project.path('dist'), ...output })
    return { output: written.output, warnings }
  } finally {
    await build.close()
  }
}

let imports = 0

/** Imports a built file in Node, afresh. */
export const importBuilt = (project, name = 'dist/main.js') =>
  import(`${pathToFileURL(project.path(name)).href}?${imports++}`)

/** Runs `rollup --watch` until the test ends. `rebuild(changes)` saves files and gives that build's error, if any. */
export async function watchBundle(project, { input, output, ...options }) {
  const watcher = (await loadRollup()).watch({
    ...(input && { input: project.path(input) }),
    output: { dir: project.path('dist'), ...output },
    onwarn() {},
    ...options,
    // In Rollup 4.40, chokidar drops a change that comes within 50 ms of the file's last. So no rebuild may end sooner.
    watch: { buildDelay: 50, ...options.watch },
  })
  watcher.on('event', (event) => event.result?.close())
  return followWatcher(project, watcher)
}

/** The same for a watcher that has just been started, of Rollup or Rolldown. It waits for the first build. */
export async function followWatcher(project, watcher) {
  onTestFinished(() => watcher.close())
  const state = { builds: 0, running: true, error: undefined }
  watcher.on('event', (event) => {
    if (event.code === 'START') Object.assign(state, { running: true, error: undefined })
    if (event.code === 'ERROR') state.error = event.error
    if (event.code === 'END') Object.assign(state, { running: false, builds: state.builds + 1 })
  })
  await expect.poll(() => state.builds).toBeGreaterThan(0)
  if (state.error) throw state.error

  return {
    async rebuild(changes) {
      await expect.poll(() => watchersReady().then(() => state.running)).toBe(false)
      const before = state.builds
      project.write(changes)
      await expect.poll(() => state.builds > before && !state.running).toBe(true)
      return state.error
    },
  }
}
