import type { RulesFor } from '../utils/check-options.ts'

/** Globs relative to the root, or regular expressions. */
export type FilterPattern = string | RegExp | readonly (string | RegExp)[] | null

/** Who runs the code: a browser, or a server. */
export type Consumer = 'client' | 'server'

/** Where the output runs. */
export type Platform = 'browser' | 'node'

/** The options that every plugin takes. */
export interface FeatureOptions {
  /** Handle only these files. */
  include?: FilterPattern
  /** Leave these files alone. */
  exclude?: FilterPattern
  /** The project folder, which paths like `/src/a.js` start from. Default: the working folder. */
  root?: string
  /** `'node'` makes a program for Node. Stated in one plugin, it holds for all of ours in the build. Default: `'browser'`. */
  platform?: Platform
  /** Who runs the output. Default: `'client'`. */
  consumer?: Consumer
  /** `false` saves the work of making source maps, for a build that writes none. Default: `true`. */
  sourcemap?: boolean
}

export const PATTERN_RULE = 'string|regexp|array'

export const FILTER_RULES = { include: PATTERN_RULE, exclude: PATTERN_RULE }

export const FEATURE_RULES: RulesFor<FeatureOptions> = {
  ...FILTER_RULES,
  root: 'string',
  platform: "'browser'|'node'",
  consumer: "'client'|'server'",
  sourcemap: 'boolean',
}
