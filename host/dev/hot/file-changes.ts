import { existsSync } from 'node:fs'
import type { DevServer, FileEvent } from '../../../shared/types/dev-server.ts'
import { toPosix } from '../../../shared/utils/paths.ts'
import { reportError } from '../../http/error-payload.ts'
import type { DevEnvironment } from '../environment.ts'
import type { GraphNode } from '../graph/node.ts'
import { directlyAffected, retryFailedModules, indirectlyAffected } from './affected.ts'
import { createHotHooks, type FileChange, type ModulesByEnvironment } from './hooks.ts'
import { updateModules } from './update.ts'

const EVENTS: Record<string, FileEvent> = { add: 'create', change: 'update', unlink: 'delete' }

/** Turns the watcher's events into hot updates; changes that arrive together make one. Returns a function to stop. */
export function followFileChanges(server: DevServer, isForRestart: (file: string) => boolean): () => void {
  const environments = Object.values(server.environments) as DevEnvironment[]
  const { client } = server.environments
  const runHotHooks = createHotHooks(server)
  const waiting = new Map<string, FileChange>()
  let working = Promise.resolve()
  let isStopped = false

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
      chosen.set(environment, [
        ...direct,
        ...indirectlyAffected(environment.moduleGraph, change, environment.config.resolve.extensions),
      ])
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
    const created = changes.find(({ type }) => type === 'create')
    if (created && !isStopped) {
      for (const environment of environments) {
        const helped = await retryFailedModules(environment.moduleGraph, (node) => environment.compileModule(node))
        note(environment, created.file, helped)
      }
    }
    if (isStopped) return
    for (const [environment, { file, modules }] of updates) {
      if (environment.takesUpdates) updateModules(environment, file, modules)
      else for (const node of modules) environment.moduleGraph.invalidateModule(node)
    }
    // After the updates, which clear the overlay.
    for (const error of errors) reportError(client, error)
  }

  for (const [event, type] of Object.entries(EVENTS)) {
    server.watcher.on(event, (path: string) => {
      const file = toPosix(path)
      if (isStopped || isForRestart(file)) return
      // At once, so that no request gets the old code while the hooks run.
      for (const { moduleGraph } of environments) moduleGraph[type === 'delete' ? 'onFileDelete' : 'onFileChange'](file)
      if (!waiting.size) working = working.then(work).catch((error) => reportError(client, error))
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
  return () => void (isStopped = true)
}
