/**
 * A legacy output is the copy of an app that `@vitejs/plugin-legacy` turns into SystemJS scripts, for old browsers. The
 * bundler takes it for a format like any other, so it carries a mark: an output plugin, which survives when hooks copy
 * the options, and is there both before and after the bundler has normalized them.
 */
import type { OutputOptions } from 'rollup'
import { toArray } from '../utils/objects.ts'

export interface LegacyOutput {
  /** Oxc writes ES2015 at the oldest. Terser adds no syntax to what it is given. */
  minifier: 'oxc' | 'terser'
}

export const asLegacyOutput = (output: OutputOptions, legacyOutput: LegacyOutput): OutputOptions => ({
  ...output,
  plugins: [{ name: 'web:legacy-output', api: { legacyOutput } } as { name: string }, output.plugins],
})

export const legacyOutputOf = ({ plugins }: { plugins?: unknown }): LegacyOutput | undefined =>
  toArray(plugins as { api?: { legacyOutput?: LegacyOutput } }[]).find((plugin) => plugin?.api?.legacyOutput)?.api
    ?.legacyOutput

export const isLegacyOutput = (output: { plugins?: unknown }): boolean => legacyOutputOf(output) !== undefined
