/** Oxc's minifier: called for each chunk on Rollup, and turned on by options on Rolldown, which has it built in. */
import type { MinifyOptions as OxcOptions } from 'oxc-minify'
import type { InputOptions, OutputOptions } from 'rollup'
import { normalizeFormat } from '../../shared/bundler/bundler.ts'
import { problem } from '../../shared/utils/errors.ts'
import { once } from '../../shared/utils/lazy.ts'
import { isOnlyComments } from './banner.ts'
import { keepsWhitespace, legalCommentsOf, ownsTopLevel, type Job, type Pass } from './job.ts'

const loadOxc = once(() => import('oxc-minify'))

function oxcOptions(job: Pick<Job, 'format' | 'targets' | 'options'>): OxcOptions {
  const { drop = [], pure, keepNames = false } = job.options
  const kept = { function: keepNames, class: keepNames }
  return {
    compress: {
      target: job.targets.length ? job.targets : 'esnext',
      dropConsole: drop.includes('console'),
      dropDebugger: drop.includes('debugger'),
      keepNames: kept,
      ...(pure && { treeshake: { manualPureFunctions: pure } }),
    },
    mangle: { toplevel: ownsTopLevel(job), keepNames: kept },
    codegen: { removeWhitespace: !keepsWhitespace(job), legalComments: legalCommentsOf(job.options) },
  }
}

export async function minifyWithOxc(code: string, job: Job): Promise<Pass> {
  const { minify } = await loadOxc()
  const isModule = job.format === 'es'
  const name = isModule ? 'chunk.mjs' : job.format === 'cjs' ? 'chunk.cjs' : 'chunk.js'
  const result = await minify(name, code, { ...oxcOptions(job), module: isModule, sourcemap: job.sourcemap })
  const error = result.errors.find(({ severity }) => severity === 'Error')
  if (!error) return result
  throw problem({
    code: 'MINIFY_FAILED',
    cause: `The chunk "${job.fileName}" cannot be minified: ${error.message}`,
    remedy: 'Check the target, and the plugins that change chunks.',
    source: code,
    // Oxc counts bytes.
    at: error.labels[0] && Buffer.from(code).toString('utf8', 0, error.labels[0].start).length,
  })
}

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
