import { existsSync } from 'node:fs'
import { mayChangeSearches } from '../../../shared/bundler/observations.ts'
import type { DevServer, FileEvent } from '../../../shared/types/dev-server.ts'
import { toPosix } from '../../../shared/utils/paths.ts'
import { atMost } from '../../../shared/utils/timing.ts'
import { reportError } from '../../http/error-payload.ts'
import type { DevEnvironment } from '../environment.ts'
import type { GraphNode } from '../graph/node.ts'
import { directlyAffected, retryFailedModules, watchedFoldersOf } from './affected.ts'
import { createHotHooks, type FileChange, type ModulesByEnvironment } from './hooks.ts'
import { Rechecker } from './recheck.ts'
import { updateModules } from './update.ts'

const EVENTS: Record<string, FileEvent> = { add: 'create', change: 'update', unlink: 'delete' }

/** How long changes wait for the hooks of earlier ones, which may never end. */
const MAX_WAIT_MS = 2000

/** Turns the watcher's events into hot updates; changes that arrive together make one. Returns a function to stop. */
export function followFileChanges(server: DevServer, isForRestart: (file: string) => boolean): () => void {
  const environments = Object.values(server.environments) as DevEnvironment[]
  const { client } = server.environments
  const runHotHooks = createHotHooks(server)
  const waiting = new Map<string, FileChange>()
  let working: Promise<void> = Promise.resolve()
  let isStopped = false
  /** Files that are no modules and have changed before. One that changes all day, like a log, costs no more searches. */
  const seenFiles = new Set<string>()
  const recheckers = environments.map(
    (environment) => new Rechecker((modules, file) => update(environment, file, new Set(modules))),
  )

  function update(environment: DevEnvironment, file: string, modules: Set<GraphNode>): void {
    if (isStopped) return
    if (environment.takesUpdates) updateModules(environment, file, modules)
    else for (const node of modules) environment.moduleGraph.invalidateModule(node)
  }

  function changesSearches({ type, file }: FileChange): boolean {
    const isKnown = seenFiles.has(file) || environments.some(({ moduleGraph }) => moduleGraph.getModulesByFile(file))
    if (type === 'update' && !mayChangeSearches(file, type, true)) seenFiles.add(file)
    else seenFiles.delete(file)
    return mayChangeSearches(file, type, isKnown)
  }

  /** What an importer makes of a module can depend on its text, such as whether it is CommonJS. */
  function recheck(changes: FileChange[], everything?: FileChange): void {
    for (const [index, { moduleGraph }] of environments.entries()) {
      const edited = changes.flatMap(({ file }) => [...(moduleGraph.getModulesByFile(file) ?? [])])
      const modules = everything ? moduleGraph.idToModuleMap.values() : edited.flatMap((node) => [...node.importers])
      recheckers[index].add(modules, (everything ?? changes[0]).file)
    }
  }

  async function affectedBy(change: FileChange): Promise<ModulesByEnvironment> {
    const { type, file } = change
    const offered: ModulesByEnvironment = new Map()
    for (const environment of environments) {
      await environment.pluginContainer.watchChange(file, { event: type }).catch((error) => reportError(client, error))
      offered.set(environment, [...(environment.moduleGraph.getModulesByFile(file) ?? [])])
    }
    const chosen = new Map([...offered].map(([environment, modules]) => [environment, [...modules]]))
    if (server.config.server.hmr !== false) await runHotHooks(change, chosen)
    for (const [environment, modules] of chosen) {
      const direct = directlyAffected(change, offered.get(environment)!, modules)
      chosen.set(environment, [...direct, ...watchedFoldersOf(environment.moduleGraph, file)])
    }
    return chosen
  }

  async function work(): Promise<void> {
    // Wait one turn, so that events which are already queued join this update.
    await new Promise(setImmediate)
    const changes = [...waiting.values()]
    waiting.clear()
    const updates = new Map<DevEnvironment, { file: string; modules: Set<GraphNode> }>()
    const errors: unknown[] = []
    function note(environment: DevEnvironment, file: string, modules: GraphNode[]): void {
      if (modules.length && !updates.has(environment)) updates.set(environment, { file, modules: new Set() })
      for (const node of modules) updates.get(environment)!.modules.add(node)
    }
    for (const change of changes) {
      if (isStopped) return
      for (const [environment, modules] of await affectedBy(change).catch((error) => (errors.push(error), []))) {
        note(environment, change.file, modules)
      }
    }
    const [moved] = changes.filter(changesSearches)
    for (const environment of moved && !isStopped ? environments : []) {
      const helped = await retryFailedModules(environment.moduleGraph, (node) => environment.compileModule(node))
      note(environment, moved.file, helped)
      if ((await environment.hasMovedEntry()) && environment.takesUpdates)
        environment.hot.send({ type: 'full-reload', path: '*', triggeredBy: moved.file })
    }
    if (isStopped) return
    for (const [environment, { file, modules }] of updates) update(environment, file, modules)
    recheck(changes, moved)
    // After the updates, which clear the overlay.
    for (const error of errors) reportError(client, error)
  }

  for (const [event, type] of Object.entries(EVENTS)) {
    server.watcher.on(event, (path: string) => {
      const file = toPosix(path)
      if (isStopped || isForRestart(file)) return
      // At once, so that no request gets the old code while the hooks run.
      for (const { moduleGraph } of environments) moduleGraph[type === 'delete' ? 'onFileDelete' : 'onFileChange'](file)
      if (!waiting.size)
        working = working.then(() =>
          atMost(
            MAX_WAIT_MS,
            work().catch((error) => reportError(client, error)),
          ),
        )
      const isStillNew = type === 'update' && waiting.get(file)?.type === 'create'
      if (!isStillNew) waiting.set(file, { type, file })
    })
  }

  // A file that was deleted before the first scan reached it raises no event.
  server.watcher.once('ready', () => {
    const files = new Set(
      environments.flatMap(({ moduleGraph }) =>
        [...moduleGraph.idToModuleMap.values()].filter((node) => node.wasOnDisk).map((node) => node.file),
      ),
    )
    for (const file of files) if (!existsSync(file)) server.watcher.emit('unlink', file)
  })

  // Stopping does not wait for running hooks: one of them may be awaiting the restart that stops this.
  return () => {
    isStopped = true
    for (const rechecker of recheckers) rechecker.close()
  }
}
