import type { Plugin } from '../../shared/types/plugin.ts'
import { createTsconfigs, transpileBuild } from './build.ts'
import type { TranspileOptions } from './options.ts'

/** The dev adapter: JSX is compiled for development, and a changed tsconfig reloads the page. */
export function transpileDev(options: TranspileOptions): Plugin {
  const tsconfigs = createTsconfigs(options)
  return {
    ...transpileBuild({ jsxDev: true, ...options }, tsconfigs, true),
    hotUpdate({ file }) {
      if (!tsconfigs.forgetIfAffectedBy(file)) return undefined
      this.environment.moduleGraph.invalidateAll()
      this.environment.hot.send({ type: 'full-reload' })
      return []
    },
  }
}
