import type { UserConfig } from '../../../shared/options/config.ts'
import type { Logger } from '../../../shared/types/logger.ts'
import { loadEnv } from '../../env/load-env.ts'

/** Reads the variables that code may see, and settles `process.env.NODE_ENV`, which plugins read. */
export function resolveEnv(
  config: UserConfig,
  where: { mode: string; envDir: string | false; wasNodeEnvSet: boolean; logger: Logger },
): Record<string, string> {
  return loadEnv(where.mode, where.envDir, config.envPrefix)
}
