import type { ResolvedResolveOptions } from '../../../shared/options/resolve.ts'
import type { ResolvedConfig, StandaloneResolver } from '../../../shared/types/resolved-config.ts'
import type { Stage } from '../stage.ts'

export const resolveStage: Stage = () => ({})

/** The resolved config's `createResolver`. */
export const standaloneResolver =
  (_config: ResolvedConfig, _options?: Partial<ResolvedResolveOptions>): StandaloneResolver =>
  async () =>
    undefined
