import * as web from 'rollup-preset-web'
import { onTestFinished } from 'vitest'
import { currentResult, openPage, resultOf } from './browser.ts'
import { bundle } from './bundle.ts'
import { createProject } from './project.ts'
import { htmlPage, PROBES } from './samples.ts'
import { serveFolder } from './static-server.ts'

/** The ways to run an app: `build`, `rolldown`, `dev` and `dev-unbatched`. `TEST_MODES` chooses others. */
export const MODES = (process.env.TEST_MODES ?? 'build,rolldown,dev').split(',')
/** The eight features also run without batches, which is what a device on the network gets over plain HTTP. */
export const FEATURE_MODES = process.env.TEST_MODES ? MODES : [...MODES, 'dev-unbatched']
export const FEATURE_DEV_MODES = FEATURE_MODES.filter((mode) => mode.startsWith('dev'))
export const BUILD_MODES = MODES.filter((mode) => !mode.startsWith('dev'))
export const DEV_MODES = MODES.filter((mode) => mode.startsWith('dev'))

/** A project with an index.html that loads /main.js, and the probes. */
export const createApp = (files, { dir } = {}) =>
  createProject({ 'index.html': htmlPage(), 'probes.js': PROBES, ...files }, { dir })

/** Builds a project with the preset, on stock Rollup or Rolldown. */
export const buildApp = (project, options = {}, mode = 'build') =>
  bundle(project, {
    bundler: mode === 'rolldown' ? 'rolldown' : 'rollup',
    plugins: [web.default({ root: project.root, logLevel: 'silent', ...options })],
  })

/** Starts the dev server on a project until the test ends. */
export async function startDev(project, options = {}, mode = 'dev') {
  const server = await web.createServer({
    root: project.root,
    configFile: false,
    logLevel: 'silent',
    ...options,
    server: { host: '127.0.0.1', port: 0, ...(mode === 'dev-unbatched' && { batch: false }), ...options.server },
  })
  onTestFinished(() => server.close())
  await server.listen()
  return { server, url: server.resolvedUrls.local[0] }
}

/**
 * Runs an app in one of the modes and opens it in Chromium. `options` are the preset's, or a function of the project
 * that gives them. `at` is the path that a build is served under.
 */
export async function openApp(mode, { files, dir, project = createApp(files, { dir }), options, at, path = '' }) {
  const config = typeof options === 'function' ? options(project) : options
  const running = mode.startsWith('dev')
    ? await startDev(project, config, mode)
    : { ...(await buildApp(project, config, mode)), url: await serveFolder(project.path('dist'), { at }) }
  const page = await openPage(running.url + path)
  return { ...running, project, page, result: () => resultOf(page), current: () => currentResult(page) }
}

/** What an app reports in one of the modes. */
export const runApp = async (mode, app) => (await openApp(mode, app)).result()
