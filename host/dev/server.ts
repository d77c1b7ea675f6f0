import { envFilesFor } from '../../plugins/env/load-env.ts'
import { installationDigests, installationFiles } from '../../shared/cache/digests.ts'
import type { DevServer, InlineConfig, ResolvedConfig, Shortcut } from '../../shared/types/index.ts'
import { relativePath, toPosix } from '../../shared/utils/paths.ts'
import { configCandidates } from '../config/load-config.ts'
import { resolveConfig } from '../config/resolve-config.ts'
import { shareMiddlewares } from '../http/app.ts'
import { logError, reportError } from '../http/error-payload.ts'
import { portOf } from '../http/node-server.ts'
import { callCloseHooks } from '../http/service.ts'
import { bindShortcuts } from '../http/shortcuts.ts'
import { createInstance, type ServerInstance, type Lifecycle } from './instance.ts'

const SHORTCUTS: Shortcut<DevServer>[] = [
  { key: 'r', description: 'restart the server', action: (server) => server.restart() },
  { key: 'u', description: 'show the URLs', action: (server) => server.printUrls() },
  { key: 'o', description: 'open the browser', action: (server) => server.openBrowser() },
  { key: 'c', description: 'clear the terminal', action: (server) => server.config.logger.clearScreen('error') },
  { key: 'q', description: 'quit', action: (server) => server.close().finally(() => process.exit()) },
]

/** The files that the config was made from, and those that were looked for: other config files and `.env` files. */
function configFilesOf({ configFile, configFileDependencies, envDir, mode, inlineConfig }: ResolvedConfig): string[] {
  const candidates = inlineConfig.configFile === undefined ? configCandidates(inlineConfig.root) : []
  const tried = configFile
    ? [...candidates.slice(0, Math.max(0, candidates.indexOf(configFile))), configFile]
    : candidates
  return [...tried, ...configFileDependencies, ...envFilesFor(mode, envDir)].map(toPosix)
}

/** How a server differs from that of `createServer`. */
export interface ServerKind extends Pick<Lifecycle, 'passesOn'> {
  resolve(inlineConfig: InlineConfig): Promise<ResolvedConfig>
  /** Whether a change of the file leads to neither a restart nor an update. */
  ignores?(file: string): boolean
}

const FULL_SERVER: ServerKind = { resolve: (inlineConfig) => resolveConfig(inlineConfig, 'serve') }

/** Keeps one server object valid through restarts, each of which makes a new instance behind it. */
class Supervisor {
  server!: DevServer
  readonly #inlineConfig: InlineConfig
  readonly #kind: ServerKind
  #instance?: ServerInstance
  /** Restarts and the close happen one after another. */
  #queue: Promise<void> = Promise.resolve()
  #nextRestart?: Promise<void>
  #unbindShortcuts?: () => void
  /** Where the server last listened. It outlives a restart whose `buildStart` failed. */
  #address?: { port: number | undefined; askedFor: number }
  #forcesOptimize = false
  #isConfigBroken = false
  /** Whether a restart was asked for since the config was last read. */
  #isOutdated = false
  #isClosed = false

  constructor(inlineConfig: InlineConfig, kind: ServerKind) {
    this.#kind = kind
    this.#inlineConfig = inlineConfig
  }

  async open(): Promise<void> {
    this.#instance = await this.#create(this.#inlineConfig)
    this.server = this.#instance.server
    if (this.server.httpServer) return
    await this.#instance.start().catch(async (error) => {
      await this.#close()
      throw error
    })
  }

  async #create(inlineConfig: InlineConfig): Promise<ServerInstance> {
    const config = await this.#kind.resolve(inlineConfig)
    const configFiles = configFilesOf(config)
    const lockfiles = installationFiles(config.root)
    const installed = String(installationDigests(config.root))
    const isOutdatedBy = (file: string): boolean =>
      configFiles.includes(file) ||
      (lockfiles.includes(file) && (this.#isConfigBroken || String(installationDigests(config.root)) !== installed))
    return createInstance(config, {
      configFiles: [...configFiles, ...lockfiles],
      previous: this.server,
      passesOn: this.#kind.passesOn,
      restartsFor: (file) => this.#kind.ignores?.(file) || this.#restartsFor(file, isOutdatedBy(file)),
      restart: (forceOptimize) => this.#restart(forceOptimize),
      bindCLIShortcuts: (options) => {
        this.#unbindShortcuts?.()
        this.#unbindShortcuts = bindShortcuts(this.server, SHORTCUTS, options)
      },
      close: () => this.#close(),
    })
  }

  #restartsFor(file: string, isOutdated: boolean): boolean {
    if (!this.server) return false
    const { config, environments, moduleGraph } = this.server
    const isBundled = Object.values(environments).some(({ depsOptimizer }) => depsOptimizer?.isMadeFrom?.(file))
    // A config that failed may import files that the working one did not.
    const mayBeTheFix =
      this.#isConfigBroken && /\.(?:[cm]?[jt]s|json)$/.test(file) && !moduleGraph.getModulesByFile(file)
    if (!isOutdated && !isBundled && !mayBeTheFix) return false
    config.logger.info(`${relativePath(config.root, file)} changed, restarting the server`, { timestamp: true })
    this.#restart().catch((error) => logError(config.logger, error))
    return !mayBeTheFix
  }

  #restart(forceOptimize = false): Promise<void> {
    this.#forcesOptimize ||= forceOptimize
    this.#isOutdated = true
    this.#nextRestart ??= this.#queue.then(() => (this.#isClosed ? undefined : this.#replaceInstance()))
    this.#queue = this.#nextRestart.catch(() => {})
    return this.#nextRestart
  }

  /** Starts over if files change meanwhile: a second restart would cut off the pages that reload after the first. */
  async #createCurrent(): Promise<ServerInstance> {
    for (;;) {
      this.#isOutdated = false
      const creating = this.#create({ ...this.#inlineConfig, ...(this.#forcesOptimize && { forceOptimizeDeps: true }) })
      const instance = await creating.catch(() => undefined)
      if (!this.#isOutdated || this.#isClosed) {
        // A change from here on is too late for this restart, and gets another.
        this.#nextRestart = undefined
        return creating
      }
      await instance?.stop()
    }
  }

  async #replaceInstance(): Promise<void> {
    const { server } = this
    const { config, httpServer, middlewares, resolvedUrls } = server
    let next: ServerInstance
    try {
      next = await this.#createCurrent()
    } catch (error) {
      this.#isConfigBroken = true
      reportError(server.environments.client, error)
      return config.logger.error('The restart failed. The server goes on with the config that it had.', {
        timestamp: true,
      })
    }
    this.#isConfigBroken = this.#forcesOptimize = false
    if (httpServer?.listening) this.#address = { port: portOf(httpServer), askedFor: config.server.port }
    await this.#instance!.stop()
    await callCloseHooks(config, 'closeServer', { reason: 'restart' }).catch((error) => logError(config.logger, error))
    this.#instance = next
    Object.defineProperties(server, Object.getOwnPropertyDescriptors(next.server))
    // Another server may have mounted the first connect app, so that app stays and runs the new middlewares.
    shareMiddlewares(middlewares, next.server.middlewares)
    server.middlewares = middlewares

    if (!server.httpServer) await next.start()
    else if (this.#address) {
      const { port, askedFor } = this.#address
      await server.listen(server.config.server.port === askedFor ? port : undefined, true)
    }
    server.config.logger.info('server restarted', { timestamp: true })
    if (server.resolvedUrls && String(server.resolvedUrls.local) !== String(resolvedUrls?.local)) server.printUrls()
  }

  #close(): Promise<void> {
    if (this.#isClosed) return this.#queue
    this.#isClosed = true
    this.#unbindShortcuts?.()
    return (this.#queue = this.#queue.then(async () => {
      await this.#instance?.stop()
      await callCloseHooks(this.server.config, 'closeServer', { reason: 'close' })
    }))
  }
}

export async function createServer(inlineConfig: InlineConfig = {}, kind = FULL_SERVER): Promise<DevServer> {
  const supervisor = new Supervisor(inlineConfig, kind)
  await supervisor.open()
  return supervisor.server
}
