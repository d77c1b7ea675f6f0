import { flattenPlugins } from '../../shared/hooks.ts'
import type { Environment } from '../../shared/types/environment.ts'
import type { Plugin } from '../../shared/types/plugin.ts'

/** The plugins that an environment uses, as `applyToEnvironment` decides. A stand-in keeps its plugin's place. */
export async function pluginsForEnvironment(plugins: readonly Plugin[], environment: Environment): Promise<Plugin[]> {
  const chosen: Plugin[] = []
  for (const plugin of plugins) {
    const verdict = plugin.applyToEnvironment ? await plugin.applyToEnvironment(environment) : true
    if (verdict === true) chosen.push(plugin)
    else chosen.push(...(await flattenPlugins(verdict)).map((standIn) => ({ ...standIn, enforce: plugin.enforce })))
  }
  return chosen
}
