import type { InputOptions, OutputOptions } from 'rollup'
import { normalizeFormat } from '../../shared/bundler/bundler.ts'
import { isOnlyComments } from './banner.ts'
import { keepsWhitespace, legalCommentsOf, type Job } from './job.ts'
import { oxcOptions } from './oxc.ts'

type NativeInput = InputOptions & { transform?: object }
type NativeOutput = OutputOptions & { minify?: unknown; keepNames?: boolean; postBanner?: unknown; comments?: unknown }

/** Has Rolldown lower each module. A target in its own options wins. */
export const withNativeTarget = (input: NativeInput, targets: string[]): NativeInput | null =>
  targets.length ? { ...input, transform: { target: targets, ...input.transform } } : null

/** Turns Rolldown's minifier on, or else off, since by default it would print the chunks again after another one. */
export function withNativeMinifier(
  output: NativeOutput,
  isOn: boolean,
  job: Pick<Job, 'targets' | 'options'>,
): NativeOutput | null {
  if (output.minify !== undefined) return null
  const { banner, postBanner, format, keepNames = job.options.keepNames } = output
  const movesBanner = isOn && !postBanner && typeof banner === 'string' && isOnlyComments(banner)
  const described = { ...job, format: normalizeFormat(format) }
  const comments = {
    legal: legalCommentsOf(job.options) !== 'none',
    annotation: keepsWhitespace(described),
    jsdoc: false,
  }
  return {
    ...output,
    ...(isOn && { comments: output.comments ?? comments }),
    ...(movesBanner && { banner: undefined, postBanner: banner }),
    keepNames,
    minify: isOn && oxcOptions(described),
  }
}
