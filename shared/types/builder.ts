import type { MinimalPluginContext, ObjectHook, RollupOutput, RollupWatcher } from 'rollup'
import type { BuildEnvironment } from '../bundler/environment.ts'
import type { Awaitable } from './plugin.ts'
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

export interface BuilderOptions {
  /** Builds the environments, in place of building each in turn. */
  buildApp?: (builder: Builder) => Awaitable<void>
  /** Resolve the config once for all environments. */
  sharedConfigBuild?: boolean
  /** Use the same plugin instances for all environments. */
  sharedPlugins?: boolean
}

declare module './config.ts' {
  interface UserConfig {
    /** Makes `rollup-web build` build every environment. */
    builder?: BuilderOptions
  }
}

declare module './build-options.ts' {
  interface BuildOptions {
    /** Makes the environment that hooks and the builder see. */
    createEnvironment?: (name: string, config: ResolvedConfig) => Awaitable<BuildEnvironment>
  }
}

declare module './plugin.ts' {
  interface Plugin<Api = any> {
    /** Builds environments, or works on what they have built. With `order: 'post'` it runs after `builder.buildApp`. */
    buildApp?: ObjectHook<(this: MinimalPluginContext, builder: Builder) => Awaitable<void>>
  }
}
