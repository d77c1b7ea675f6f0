import type { RulesFor } from './check.ts'
import type { RollupOptions } from 'rollup'
import type { PluginOption } from '../types/plugin.ts'

/** How workers are bundled. */
export interface WorkerOptions {
  /** The output format. Default: `'iife'`. */
  format?: 'es' | 'iife'
  /** Gives fresh plugins for each worker's build. */
  plugins?: () => PluginOption[]
  /** Bundler options for each worker's build. */
  rollupOptions?: Omit<RollupOptions, 'plugins' | 'input'>
  /** Another name for `rollupOptions`. */
  rolldownOptions?: Omit<RollupOptions, 'plugins' | 'input'>
}

export const WORKER_RULES: RulesFor<WorkerOptions> = {
  format: "'es'|'iife'",
  plugins: 'function',
  rollupOptions: 'object',
  rolldownOptions: 'object',
}
