import { statSync } from 'node:fs'
import { setTimeout as delay } from 'node:timers/promises'
import { handlerOf, minimalContext, pluginsWithHook } from '../../../shared/bundler/hooks.ts'
import type { DevServer, FileEvent, Plugin } from '../../../shared/types/index.ts'
import { readText } from '../../../shared/utils/text.ts'
import { toPluginError } from '../container/plugin-error.ts'
import type { DevEnvironment } from '../environment.ts'
import type { MixedGraph } from '../graph/mixed-graph.ts'
import type { MixedNode } from '../graph/mixed-node.ts'
import type { GraphNode } from '../graph/node.ts'

export interface FileChange {
  type: FileEvent
  file: string
}

export type ModulesByEnvironment = Map<DevEnvironment, GraphNode[]>

const EMPTY_FILE_CHECKS = 10
const EMPTY_FILE_PAUSE_MS = 10

/** An editor may empty a file before it writes the new text, and the watcher can report it in between. */
async function readSaved(file: string): Promise<string> {
  for (let check = 0; check < EMPTY_FILE_CHECKS && !statSync(file).size; check++) await delay(EMPTY_FILE_PAUSE_MS)
  return readText(file)
}

/** The plugins with `hotUpdate` or the older `handleHotUpdate`, in one order. */
function hotPlugins(plugins: readonly Plugin[]): Plugin[] {
  const both = plugins.map((plugin) => ({
    ...plugin,
    api: plugin,
    hotUpdate: plugin.hotUpdate ?? plugin.handleHotUpdate,
  }))
  return pluginsWithHook(both as Plugin[], 'hotUpdate').map(({ api }) => api)
}

/** Returns a function that runs the `hotUpdate` hooks, by which plugins change the modules in `chosen`. */
export function createHotHooks(server: DevServer): (change: FileChange, chosen: ModulesByEnvironment) => Promise<void> {
  const { client, ssr } = server.environments as Record<string, DevEnvironment>
  const graph = server.moduleGraph as MixedGraph
  const lists = Object.values(server.environments).map(
    (environment) => [environment as DevEnvironment, hotPlugins(environment.plugins)] as const,
  )

  return async ({ type, file }, chosen) => {
    const common = { file, timestamp: Date.now(), read: () => readSaved(file), server }

    async function callOlderForm(plugin: Plugin): Promise<void> {
      const context = { ...common, modules: [...graph.mixAll(chosen.get(client), chosen.get(ssr))] }
      const self = minimalContext(plugin.name, server.config.logger, true)
      const result = (await handlerOf(plugin.handleHotUpdate!).call(self, context)) ?? context.modules
      for (const [side, environment] of [['client', client] as const, ['ssr', ssr] as const]) {
        chosen.set(environment, result.flatMap((node) => (node as MixedNode)?.[side] ?? []) as GraphNode[])
      }
    }

    async function call(plugin: Plugin, environment: DevEnvironment): Promise<void> {
      const options = { ...common, type, modules: chosen.get(environment)! }
      const self = environment.pluginContainer.contextOf(plugin)
      const result = (await handlerOf(plugin.hotUpdate!).call(self as never, options)) ?? options.modules
      chosen.set(environment, result.filter(Boolean) as GraphNode[])
    }

    for (const [environment, plugins] of lists) {
      for (const plugin of plugins) {
        try {
          if (plugin.hotUpdate) await call(plugin, environment)
          else if (environment === client && type === 'update') await callOlderForm(plugin)
        } catch (error) {
          throw toPluginError(error, plugin.name, { id: file })
        }
      }
    }
  }
}
