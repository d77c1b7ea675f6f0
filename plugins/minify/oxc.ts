import type { MinifyOptions as OxcOptions } from 'oxc-minify'
import { problem } from '../../shared/utils/errors.ts'
import { once } from '../../shared/utils/lazy.ts'
import { keepsWhitespace, legalCommentsOf, ownsTopLevel, type Job, type Pass } from './job.ts'

const loadOxc = once(() => import('oxc-minify'))

/** The options for oxc's minifier, which Rolldown has built in. */
export function oxcOptions(job: Pick<Job, 'format' | 'targets' | 'options'>): OxcOptions {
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
