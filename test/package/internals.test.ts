// What the package relies on in other libraries beyond their documented APIs. A failure here points at an upgrade.
import childProcess from 'node:child_process'
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { expect, onTestFinished, test, vi } from 'vitest'
import { privateEsbuild } from '../../host/dev/deps/private-esbuild.ts'
import { ProjectWatcher } from '../../host/dev/project-watcher.ts'
import { createApp, shareMiddlewares } from '../../host/http/app.ts'
import { noteWatchedFiles, trackReads } from '../../shared/files/files-read.ts'
import { bundle } from '../support/bundle.ts'
import { rawRequest, startServer } from '../support/http.ts'
import { createProject } from '../support/project.ts'

const require = createRequire(import.meta.url)

test('a private esbuild has its own tuned process, and stopping it leaves the shared one running', async () => {
  const shared = require('esbuild')
  const context = await shared.context({ stdin: { contents: 'shared()' }, write: false })
  onTestFinished(() => context.dispose())
  const { spawn } = childProcess
  const spawnedWith = []
  const spy = vi.spyOn(childProcess, 'spawn').mockImplementation((command, args, options) => {
    spawnedWith.push((options.env ?? process.env).GOGC)
    return spawn(command, args, options)
  })
  vi.stubEnv('GOGC', undefined)
  onTestFinished(() => void (spy.mockRestore(), vi.unstubAllEnvs()))

  const own = privateEsbuild()
  expect([spawnedWith, process.env.GOGC]).toEqual([['off'], undefined])
  expect((await own.transform('own( )')).code).toBe('own();\n')
  await own.stop()
  expect(require('esbuild')).toBe(shared)
  expect((await context.rebuild()).outputFiles[0].text).toBe('shared();\n')
})

test("connect passes each request to the app's handle, which walks the app's stack", async () => {
  const [app, next] = [createApp(), createApp()]
  app.use((_request, response) => response.end('old'))
  const { url } = await startServer(app)
  expect((await rawRequest(url, '/a#b')).status).toBe(400)
  shareMiddlewares(app, next)
  next.use((_request, response) => response.end('new'))
  expect((await rawRequest(url, '/')).text).toBe('new')
})

test('chokidar shows the stats of its first scan to an ignored function', async () => {
  const project = createProject({ 'old.js': '' })
  const watcher = new ProjectWatcher({ ignoreInitial: true, ignored: [] }, true)
  onTestFinished(() => watcher.close())
  const added = []
  watcher.on('all', (_event, path) => added.push(path)).add(project.root)
  // The clock of the file system is coarse, and the file must be newer than the watcher by it.
  const startedAt = Date.now()
  await vi.waitUntil(() => Date.now() > startedAt + 50)
  project.write({ 'new.js': '' })
  expect(watcher.getWatched()).toEqual({})
  await once(watcher, 'ready')
  expect(added).toEqual([project.path('new.js').replaceAll('\\', '/')])
})

test('launch-editor has the modules that name the editor and its arguments', () => {
  vi.stubEnv('LAUNCH_EDITOR', 'code')
  onTestFinished(() => void vi.unstubAllEnvs())
  expect(require('launch-editor/guess.js')()).toEqual(['code'])
  expect(require('launch-editor/get-args.js')('code', 'a.js', '3', '4').join(' ')).toMatch(/-g .*a\.js:3:4$/)
})

test("a Rolldown context inherits addWatchFile, so that it can be wrapped to note a plugin's files", async () => {
  const project = createProject({ 'main.js': 'console.log(1)', 'read.txt': '' })
  const reads = trackReads()
  const reader = {
    name: 'reader',
    transform() {
      noteWatchedFiles(this)
      this.addWatchFile(project.path('read.txt'))
    },
  }
  await bundle(project, { input: 'main.js', bundler: 'rolldown', plugins: [reader] })
  expect(reads()).toEqual([project.path('read.txt').replaceAll('\\', '/')])
})

test(`Rollup's watcher has tasks that lead to the other builds of a config`, () => {
  const { Task } = require('rollup/dist/shared/watch.js')
  const [watcher, output] = [{}, [{ dir: 'dist' }]]
  const task = new Task(watcher, { output })
  onTestFinished(() => task.fileWatcher.close())
  expect(task).toMatchObject({ outputFiles: [expect.any(String)], watchFile: expect.any(Function) })
  expect([task.watcher === watcher, task.outputs === output]).toEqual([true, true])
})
