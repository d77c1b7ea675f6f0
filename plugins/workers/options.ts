import type { Consumer } from '../../shared/bundler/common-options.ts'
import { FILE_RULES, type FileOptions } from '../../shared/files/options.ts'
import { WORKER_RULES, type WorkerOptions } from '../../shared/options/worker.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'

export interface WorkersOptions extends FileOptions, WorkerOptions {
  /** The folder for the workers' files, inside the output folder. Default: `'assets'`. */
  assetsDir?: string
  /** Gives all plugins for a worker's build, in place of `plugins` and the copies of this build's features. */
  pipeline?: (consumer: Consumer) => Promise<Plugin[]>
}

export const WORKERS_RULES: RulesFor<WorkersOptions> = {
  ...FILE_RULES,
  ...WORKER_RULES,
  assetsDir: 'string',
  pipeline: 'function',
}
