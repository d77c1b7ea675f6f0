import { pathToFileURL } from 'node:url'
import { expect, onTestFinished } from 'vitest'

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
  })
  onTestFinished(() => watcher.close())
  const state = { builds: 0, running: true, error: undefined }
  watcher.on('event', async (event) => {
    if (event.code === 'START') Object.assign(state, { running: true, error: undefined })
    if (event.code === 'ERROR') state.error = event.error
    if (event.code === 'END') Object.assign(state, { running: false, builds: state.builds + 1 })
    await event.result?.close()
  })
  await expect.poll(() => state.builds).toBe(1)
  if (state.error) throw state.error

  return {
    async rebuild(changes) {
      const before = state.builds
      project.write(changes)
      // Rollup does not say when its watcher is ready, so a save that it missed is repeated.
      const saves = Object.fromEntries(Object.entries(changes).filter(([, content]) => content !== null))
      const repeat = setInterval(() => state.builds === before && !state.running && project.write(saves), 500)
      try {
        await expect.poll(() => state.builds > before && !state.running).toBe(true)
      } finally {
        clearInterval(repeat)
      }
      return state.error
    },
  }
}
