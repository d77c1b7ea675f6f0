// `serve({ hot: true })`. A rebuild blocks Rollup's thread, and a plugin object cannot serve a build and a dev server at
// once. So the dev server runs in a process of its own, which loads the config file again.
import { fork, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { configFileOfCommand, configFlagsOfCommand } from '../../shared/config-file/command-line.ts'
import { outputFolder } from '../../shared/files/output-url.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'
import { problem } from '../../shared/utils/errors.ts'
import { createLogger } from '../../shared/utils/logger.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { atMost } from '../../shared/utils/timing.ts'
import { printServerUrls } from '../http/server-urls.ts'
import type { BuildListener } from './follow-builds.ts'
import { hotKeyOf, type ServeOptions } from './options.ts'
import type { HotRequest, HotStart, HotStatus } from './protocol.ts'

const SCRIPT = join(
  dirname(createRequire(import.meta.url).resolve('rollup-preset-web/package.json')),
  'dist/serve-hot.js',
)
const MAX_CLOSE_MS = 3000
/** How long a rebuild leaves the cores to the dev server and the browser, which are busy with the same save. */
const HEAD_START_MS = 100

/** The ports of closed servers, by options. After a config reload the open pages wait at the old one. */
const formerPorts = new Map<string, number>()

type Ready = Extract<HotStatus, { type: 'ready' }>

async function startProcess(start: HotStart): Promise<{ child: ChildProcess; ready: Ready }> {
  const child = fork(SCRIPT, [JSON.stringify(start)], {
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    // A second debugger would ask for the same port.
    execArgv: process.execArgv.filter((flag) => !flag.startsWith('--inspect')),
  })
  const ready = await new Promise<Ready>((resolve, reject) => {
    child.on('error', reject).on('message', (status: HotStatus) => {
      if (status.type === 'ready') resolve(status)
      if (status.type === 'failed') reject(Object.assign(new Error(status.message), { code: status.code }))
    })
    child.once('close', () =>
      reject(
        problem({ code: 'SERVE_HOT', cause: 'The dev server ended as it started.', remedy: 'The terminal shows why.' }),
      ),
    )
  })
  return { child, ready }
}

/** Gives nothing if the config file is not known. */
export async function startHotServer(
  options: ServeOptions,
  preset?: ResolvedConfig,
): Promise<BuildListener | undefined> {
  const logger = preset?.logger ?? createLogger()
  const configFile =
    typeof options.hot === 'string' ? resolvePath(options.hot) : (preset?.configFile ?? configFileOfCommand())
  if (!configFile) {
    logger.warn(
      `serve({ hot: true }) has to load the config file, and no command names one, so pages reload after each build.\nName the file: serve({ hot: 'rollup.config.js' }).`,
    )
    return undefined
  }
  const identity = `${configFile} ${options.port}`
  const start = (): ReturnType<typeof startProcess> =>
    startProcess({
      configFile,
      flags: configFlagsOfCommand(),
      key: hotKeyOf(options),
      formerPort: formerPorts.get(identity),
      isReloadedByBundler: configFile === configFileOfCommand(),
    })
  let { child, ready } = await start()
  let builds = 0
  let isClosed = false
  let headStart: Promise<void> | undefined
  const printUrls = (): void => void (options.verbose === false || printServerUrls(ready.urls, ready, logger))
  const tell = (request: HotRequest): void => void (child.connected && child.send(request, () => {}))
  formerPorts.set(identity, ready.port)
  printUrls()

  return {
    // Once for all the files of a rebuild.
    changed: () => (headStart ??= sleep(HEAD_START_MS)),
    async started() {
      headStart = undefined
      // A plugin may have thrown where nothing catches it.
      if (!child.connected && !isClosed) ({ child, ready } = await start())
      // Rollup has just cleared the terminal.
      if (builds++ && process.stderr.isTTY) printUrls()
    },
    writes({ options: output, bundle }) {
      const folder = outputFolder(output)
      tell({ type: 'writes', folder, files: Object.keys(bundle).map((name) => resolvePath(folder, name)) })
    },
    otherBuilds: { found: (folders) => tell({ type: 'other-outputs', folders }) },
    async close() {
      isClosed = true
      if (child.exitCode !== null || child.signalCode) return
      const exited = once(child, 'exit')
      if (child.connected) child.disconnect()
      if (!(await atMost(MAX_CLOSE_MS, exited))) child.kill('SIGKILL')
      await exited
    },
  }
}
