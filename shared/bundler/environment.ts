import type { EnvironmentOptions } from '../types/config.ts'
import type { Environment } from '../types/environment.ts'
import type { Logger } from '../types/logger.ts'
import type { Manifest } from '../types/manifest.ts'
import type { Plugin } from '../types/plugin.ts'
import type { EnvironmentConfig, ResolvedConfig } from '../types/resolved-config.ts'
import { mergeConfig } from '../utils/merge-config.ts'

/** The config as one environment sees it. It is a view, because plugins change the config after it is resolved. */
export function environmentConfig(config: ResolvedConfig, name: string): EnvironmentConfig {
  const own = config.environments[name]
  return new Proxy(config, {
    get: (target, key) => Reflect.get(key in own ? own : target, key),
  }) as EnvironmentConfig
}

/** What build and dev environments have in common. */
export class BaseEnvironment<Mode extends Environment['mode'] = Environment['mode']> implements Environment {
  readonly name: string
  readonly mode: Mode
  readonly config: EnvironmentConfig
  readonly logger: Logger
  readonly getTopLevelConfig: () => ResolvedConfig

  /** `options` are merged over those that the config has for it. */
  constructor(name: string, config: ResolvedConfig, mode: Mode, options?: EnvironmentOptions) {
    if (options) Object.assign(config.environments[name], mergeConfig(config.environments[name], options))
    this.name = name
    this.mode = mode
    this.config = environmentConfig(config, name)
    this.logger = config.logger
    this.getTopLevelConfig = () => config
  }

  get plugins(): readonly Plugin[] {
    return this.config.plugins
  }
}

/** An environment of a build. */
export class BuildEnvironment extends BaseEnvironment<'build'> {
  /** Whether its builder has built it. */
  isBuilt = false
  /** What its builder has made of each source file, whether or not `build.manifest` writes that down. */
  manifest?: Manifest

  constructor(name: string, config: ResolvedConfig, setup?: { options?: EnvironmentOptions }) {
    super(name, config, 'build', setup?.options)
  }

  /** The builder calls it once. It is there for subclasses. */
  async init(): Promise<void> {}
}
