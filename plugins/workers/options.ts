import type { RollupOptions } from 'rollup'
import type { Consumer } from '../../shared/bundler/common-options.ts'
import { FILE_RULES, type FileOptions } from '../../shared/files/options.ts'
import type { Plugin, PluginOption } from '../../shared/types/plugin.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'

/** How workers are bundled. */
export interface WorkerOptions {
  /** The output format. Default: `'iife'`. */
  format?: 'es' | 'iife'
  /**
   * Build module workers as chunks of the main build, so that shared code is in the output once. Default: on with
   * `format: 'es'`, unless the workers have plugins or options of their own, or the output cannot be split that way.
   */
  shareChunks?: boolean
  /** Gives fresh plugins for each worker's build. */
  plugins?: () => PluginOption[]
  /** Bundler options for each worker's build. */
  rollupOptions?: Omit<RollupOptions, 'plugins' | 'input'>
  /** Another name for `rollupOptions`. */
  rolldownOptions?: Omit<RollupOptions, 'plugins' | 'input'>
}

export const WORKER_RULES: RulesFor<WorkerOptions> = {
  format: "'es'|'iife'",
  shareChunks: 'boolean',
  plugins: 'function',
  rollupOptions: 'object',
  rolldownOptions: 'object',
}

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

declare module '../../shared/types/config.ts' {
  interface UserConfig {
    /** How workers are bundled. */
    worker?: WorkerOptions
  }
}

declare module '../../shared/types/resolved-config.ts' {
  interface ResolvedConfig {
    worker: WorkerOptions & { format: 'es' | 'iife' }
  }
}
