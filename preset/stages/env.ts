import { env } from '../../plugins/env/index.ts'
import { loadEnv } from '../../plugins/env/load-env.ts'
import type { Stage } from '../stage.ts'

/** By `config.env`. A worker's features are made later, when the files may have changed. */
const firstLoaded = new WeakMap<object, Record<string, string>>()

export const envStage: Stage = ({ config, common }) => {
  const { mode, envDir, envPrefix, envRequired, define, command } = config
  // The feature reads the files again for each rebuild, so it is given only what the config has beyond them.
  const loaded = firstLoaded.get(config.env) ?? loadEnv(mode, envDir, envPrefix)
  firstLoaded.set(config.env, loaded)
  const variables = Object.fromEntries(Object.entries(config.env).filter(([name, value]) => loaded[name] !== value))
  const keepProcessEnv = config.keepProcessEnv || (command === 'build' && Boolean(config.build.lib))
  const platform = config.platform === 'browser' ? 'browser' : undefined
  return { late: env({ ...common, platform, mode, envDir, envPrefix, envRequired, variables, define, keepProcessEnv }) }
}
