import type { OnLook } from '../../shared/bundler/observations.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { createTsconfigs, transpileBuild } from './build.ts'
import type { TranspileOptions } from './options.ts'

/** The dev adapter: JSX is compiled for development, and each tsconfig that is looked for is watched. */
export function transpileDev(options: TranspileOptions): Plugin {
  let watch: OnLook | undefined
  const tsconfigs = createTsconfigs(options, (file) => watch?.(file))
  return {
    ...transpileBuild({ jsxDev: true, ...options }, tsconfigs, true),
    perEnvironmentStartEndDuringDev: true,
    perEnvironmentWatchChangeDuringDev: true,
    buildStart() {
      watch = (file) => this.addWatchFile(file)
    },
  }
}
