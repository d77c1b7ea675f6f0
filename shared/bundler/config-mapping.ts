/** How a feature takes its flat options from a config in Vite's shape: in the preset, and inside Vite. */
import type { FileOptions } from '../files/options.ts'
import type { EnvironmentConfig, Plugin } from '../types/index.ts'
import type { OptionRules } from '../utils/check-options.ts'
import { toArray } from '../utils/objects.ts'
import type { FeatureOptions } from './common-options.ts'

export interface ConfigMapping<Options> {
  /** Checks the keys that the feature adds to the config. */
  rules?: OptionRules
  /** What the resolved config holds under those keys, where the user has said nothing. */
  defaults?: Record<string, object>
  /** The feature's options in one environment, or `false` if the config leaves it out. */
  options(setup: Setup): Options | false
}

/** What only the preset knows of an environment. */
interface PresetFacts {
  /** The user's plugins. */
  listed: readonly Plugin[]
  /** Whether the plugins are for a worker's own build. */
  isWorker?: boolean
  /** The output options are not known yet, and may ask for source maps. */
  hasUnknownOutputs?: boolean
  /** When `web()` was called, if the bundler itself runs the config. Every build of that config starts later. */
  configLoadedAt?: number
  /** Fresh plugins for a worker's build, with `worker.plugins` among them: this environment's, or the named one's. */
  createWorkerPlugins?(environmentName?: string): Promise<Plugin[]>
}

export interface Setup extends PresetFacts {
  config: EnvironmentConfig
  /** The config is Vite's own, and Vite runs the feature. */
  isInVite: boolean
  /** The options that every feature takes. */
  common: FeatureOptions
  /** Those, and the options of the features that write URLs. */
  files: FileOptions
}

export function createSetup(config: EnvironmentConfig, preset?: PresetFacts): Setup {
  const { build, command } = config
  const outputs = toArray(build.rollupOptions.output)
  const sourcemap =
    command === 'serve' ||
    Boolean(preset?.hasUnknownOutputs || build.sourcemap || outputs.some((output) => output.sourcemap))
  const common = { root: config.root, consumer: config.consumer, sourcemap }
  const library = command === 'build' && build.lib
  const emitsLibraryFiles = library && library.assets === 'emit'
  const files: FileOptions = {
    ...common,
    base: library && (preset ? config.rawBase : config.base) === '/' ? './' : config.base,
    publicDir: config.publicDir || false,
    inlineLimit: library ? () => !emitsLibraryFiles : build.assetsInlineLimit,
    library: emitsLibraryFiles,
    svgo: config.svgo,
    emitAssets: build.emitAssets,
    renderBuiltUrl: config.experimental.renderBuiltUrl,
    origin: config.server.origin,
  }
  return { listed: [], ...preset, config, common, files, isInVite: !preset }
}
