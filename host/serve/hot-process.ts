// The process that `serve({ hot: true })` starts. It is the dev server, and knows that a bundler writes files beside it.
import { offersOf } from '../../shared/contracts.ts'
import { PAGE_FILE } from '../../shared/html/pages.ts'
import type { DevServer, Plugin } from '../../shared/types/index.ts'
import { isInNodeModules, isInside, resolvePath } from '../../shared/utils/paths.ts'
import { resolveConfig } from '../config/resolve-config.ts'
import { Poller } from '../dev/poller.ts'
import { createServer } from '../dev/server.ts'
import { createFileGate } from '../http/file-gate.ts'
import { basePath } from '../http/middlewares/base.ts'
import { findFileIn } from '../http/middlewares/static-files.ts'
import { portOf } from '../http/node-server.ts'
import { isRead, requestPath } from '../http/request.ts'
import { FILE_SENT, sendFile } from '../http/send-file.ts'
import { fingerprint } from './history.ts'
import { MissingFiles } from './missing-files.ts'
import type { HotRequest, HotStart, HotStatus } from './protocol.ts'
import { isStylesheet } from './snapshot.ts'

const { configFile, flags, key, formerPort, isReloadedByBundler }: HotStart = JSON.parse(process.argv[2])

/** By output folder, the files that the served build last wrote. Pages get their sources instead. */
const builtFiles = new Map<string, Set<string>>()
/** The output folders of the config's other builds. */
let otherFolders: string[] = []
/** The files that pages got from the disk, each with its fingerprint and its URL path. */
const served = new Map<string, { fingerprint: string; path?: string }>()
let server: DevServer | undefined

const isBuilt = (file: string): boolean => [...builtFiles.values()].some((files) => files.has(file))
const isInOutput = (file: string): boolean =>
  [...builtFiles.keys(), ...otherFolders].some((folder) => isInside(folder, file))
const reload = (file: string): void => server?.ws.send({ type: 'full-reload', path: '*', triggeredBy: file })

/** A plugin may copy the same page to the output in every build. */
function isNoNews(file: string): boolean {
  if (isBuilt(file) || (isReloadedByBundler && file === configFile)) return true
  return isInOutput(file) && served.get(file)?.fingerprint === fingerprint(file)
}

const poller = new Poller((_event, file) => {
  const known = served.get(file)!
  const before = known.fingerprint
  known.fingerprint = fingerprint(file)
  if (isBuilt(file) || known.fingerprint === before) return
  const { path } = known
  server?.moduleGraph.onFileChange(file)
  if (!path || !isStylesheet(file)) return reload(file)
  server?.ws.send({
    type: 'update',
    updates: [{ type: 'css-update', path, acceptedPath: path, timestamp: Date.now() }],
  })
})

const missing = new MissingFiles(
  () => (server ? [server.config.root, server.config.publicDir, ...otherFolders].filter(Boolean) : []),
  (file) => isBuilt(file) || reload(file),
)

/** Serves the output of other builds, and reloads pages for files that no module stands behind. */
const besideBundler: Plugin = {
  name: 'web:serve-hot',
  transformIndexHtml(_html, { filename }) {
    served.set(resolvePath(filename), { fingerprint: fingerprint(filename) })
  },
  configureServer({ config, middlewares, environments }) {
    const base = basePath(config.base)
    const gate = createFileGate(config)
    function follow(file: string, path?: string): void {
      if (isInNodeModules(file)) return
      served.set(file, { fingerprint: fingerprint(file), path })
      poller.add(file)
    }
    middlewares.use(function serveOtherOutputs(request, response, next) {
      const whole = requestPath(request)
      if (!isRead(request) || !whole.startsWith(base)) return next()
      const path = `/${whole.slice(base.length)}`
      response.once(FILE_SENT, (file) => follow(file, path))
      response.once('finish', () => {
        // A single-page app answers with its page for any path.
        if (response.statusCode === 404 || PAGE_FILE.test(requestPath(request))) missing.add(request, path)
        // The dev server does not watch the output folder.
        const { file } = environments.client.moduleGraph.urlToModuleMap.get(path) ?? {}
        if (file && isInside(resolvePath(config.root, config.build.outDir), file)) follow(file)
      })
      const isTaken = [config.root, config.publicDir].some((folder) => findFileIn(folder, path))
      const folder = !isTaken && otherFolders.find((each) => findFileIn(each, path))
      const file = folder && findFileIn(folder, path)
      if (file && !isBuilt(file)) sendFile(request, response, file, gate.including(folder)).catch(next)
      else next()
    })
  },
}

async function start(): Promise<HotStatus> {
  const choice = { flags, prefers: (plugins: Plugin[]) => offersOf(plugins, 'servesHot').includes(key) }
  server = await createServer(
    // Rollup clears the terminal itself.
    { configFile, clearScreen: false, plugins: [besideBundler] },
    { resolve: (inline) => resolveConfig(inline, 'serve', undefined, undefined, false, choice), ignores: isNoNews },
  )
  const { port, strictPort, host } = server.config.server
  await server.listen(strictPort ? port || formerPort : formerPort, formerPort !== undefined)
  return { type: 'ready', port: portOf(server.httpServer)!, urls: server.resolvedUrls!, host }
}

process.on('message', (request: HotRequest) => {
  if (request.type === 'writes') builtFiles.set(request.folder, new Set(request.files))
  if (request.type === 'other-outputs') {
    otherFolders = request.folders
    missing.lookAgain()
  }
})
// The channel also closes when Rollup is killed.
for (const event of ['disconnect', 'SIGINT', 'SIGTERM']) {
  process.once(event, () => void Promise.resolve(server?.close()).finally(() => process.exit()))
}
start().then(
  (status) => process.send?.(status, () => {}),
  (error) =>
    process.send?.({ type: 'failed', message: error.message, code: error.code } satisfies HotStatus, () =>
      process.exit(1),
    ),
)
