import { publicPrefixes, readEnv } from '../../plugins/env/load-env.ts'
import type { UserConfig } from '../../shared/types/config.ts'
import type { Logger } from '../../shared/types/logger.ts'

/** These choose the browser that `open` starts. */
const FOR_THE_PROCESS = ['BROWSER', 'BROWSER_ARGS']

/** Reads the variables that code may see, and settles `process.env.NODE_ENV`, which plugins read. */
export function resolveEnv(
  config: UserConfig,
  where: { mode: string; envDir: string | false; wasNodeEnvSet: boolean; logger: Logger },
): Record<string, string> {
  const prefixes = publicPrefixes(config.envPrefix)
  const source = readEnv(where.mode, where.envDir)
  const nodeEnv = where.wasNodeEnvSet ? undefined : source.stated('NODE_ENV')
  if (nodeEnv === 'development') process.env.NODE_ENV = nodeEnv
  else if (nodeEnv && nodeEnv !== process.env.NODE_ENV) {
    where.logger.warn(
      `NODE_ENV=${nodeEnv} in a .env file has no effect: only NODE_ENV=development can be set there.\n` +
        'Set it in the environment of the command instead.',
    )
  }
  for (const name of FOR_THE_PROCESS) if (source.stated(name)) process.env[name] ??= source.get(name)
  return source.withPrefix(prefixes)
}
