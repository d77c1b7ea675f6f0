import type { RollupOutput, RollupWatcher } from 'rollup'
import type { BuildEnvironment } from '../bundler/environment.ts'
import type { ResolvedConfig } from './resolved-config.ts'

/** What was built, once for each output; or with `build.watch`, the watcher. */
export type BuildResult = RollupOutput | RollupOutput[] | RollupWatcher

/** Builds the environments of an app. */
export interface Builder {
  config: ResolvedConfig
  environments: Record<string, BuildEnvironment>
  /** Runs the `buildApp` hooks. If they build nothing, it builds each environment in turn. */
  buildApp(): Promise<void>
  build(environment: BuildEnvironment): Promise<BuildResult>
}
