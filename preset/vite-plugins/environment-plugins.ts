import { flattenPlugins } from '../../shared/bundler/hooks.ts'
import { featureOf } from '../../shared/contracts.ts'
import type { Environment } from '../../shared/types/environment.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { createBridge } from './bridge-plugin.ts'
import { viewOf } from './plugin-view.ts'
import { releaseSassProcesses } from './sass-processes.ts'

/** The plugins that an environment uses, as `applyToEnvironment` decides. A stand-in keeps its plugin's place. */
export async function pluginsForEnvironment(plugins: readonly Plugin[], environment: Environment): Promise<Plugin[]> {
  const bridge = createBridge(environment)
  const chosen: Plugin[] = []
  for (const plugin of plugins) {
    const verdict = plugin.applyToEnvironment ? await plugin.applyToEnvironment(environment) : true
    // A server's environments share one bridged plugin, so that its hooks for the whole server run once.
    if (verdict === true) chosen.push(environment.mode === 'dev' ? plugin : bridge(plugin))
    else
      for (const standIn of await flattenPlugins(verdict))
        chosen.push(bridge(viewOf(standIn, { enforce: plugin.enforce })))
  }
  return chosen.some((plugin) => !featureOf(plugin)) ? [...chosen, releaseSassProcesses()] : chosen
}
