import type { FeatureOptions } from '../shared/bundler/common-options.ts'
import type { FileOptions } from '../shared/files/options.ts'
import type { Environment } from '../shared/types/environment.ts'
import type { Plugin } from '../shared/types/plugin.ts'
import type { EnvironmentConfig } from '../shared/types/resolved-config.ts'

/** What a stage turns into the flat options of its features. */
export interface Setup {
  environment: Environment
  config: EnvironmentConfig
  /** The options that every feature takes. */
  common: FeatureOptions
  /** Those, and the options of the features that write URLs. */
  files: FileOptions
  /** The user's plugins in this environment. */
  listed: readonly Plugin[]
  /** Whether the plugins are for a worker's own build. */
  isWorker: boolean
  /** When `web()` was called, if the bundler itself runs the config. Every build of that config starts later. */
  configLoadedAt?: number
  /** A fresh pipeline for a worker's build, with `worker.plugins` in it. It is this environment's, or the named one's. */
  createWorkerPlugins(environmentName?: string): Promise<Plugin[]>
}

/** The order is: first, `enforce: 'pre'` plugins, early, other plugins, late, `enforce: 'post'` plugins, last. */
export type Slots = { [Slot in 'first' | 'early' | 'late' | 'last']?: Plugin[] }

/** Maps the config to one feature's build plugins, and says where they run. */
export type Stage = (setup: Setup) => Slots
