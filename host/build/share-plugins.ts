import { listedPluginsOf } from '../../preset/environments.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'

/** Swaps the plugins that are to be shared for their instances in the first config. Namesakes pair up in order. */
export function sharePlugins(fresh: Plugin[], first: ResolvedConfig): Plugin[] {
  const unpaired = [...listedPluginsOf(first)]
  return fresh.map((plugin) => {
    const index = unpaired.findIndex(({ name }) => name === plugin.name)
    const [original] = index < 0 ? [plugin] : unpaired.splice(index, 1)
    return first.builder?.sharedPlugins || plugin.sharedDuringBuild ? original : plugin
  })
}
