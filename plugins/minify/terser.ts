import { importPeer } from '../../shared/utils/packages.ts'
import { keepsWhitespace, legalCommentsOf, ownsTopLevel, type Job, type Pass } from './job.ts'

export async function minifyWithTerser(code: string, job: Job): Promise<Pass> {
  const { root = process.cwd(), keepNames = false, terserOptions = {} } = job.options
  const terser = await importPeer<typeof import('terser')>('terser', root, 'Minifying with Terser')
  // `maxWorkers` is Vite's, and Terser refuses options that it does not know.
  const { maxWorkers: _maxWorkers, output, format = output, ...own } = terserOptions
  const result = await terser.minify(code, {
    module: job.format === 'es',
    toplevel: ownsTopLevel(job),
    keep_classnames: keepNames,
    keep_fnames: keepNames,
    ...own,
    format: {
      comments: legalCommentsOf(job.options) === 'none' ? false : 'some',
      preserve_annotations: keepsWhitespace(job),
      ...format,
    },
    sourceMap: job.sourcemap,
  })
  return { code: result.code!, map: result.map }
}

/** A job in which Terser also drops code, since esbuild would print it in newer syntax. */
export function forOldBrowsers(job: Job, minifies: boolean): Job {
  const { drop = [], pure, terserOptions = {} } = job.options
  const dropping = {
    drop_console: drop.includes('console'),
    drop_debugger: drop.includes('debugger'),
    pure_funcs: pure,
  }
  const { compress } = terserOptions
  const own = minifies
    ? { safari10: true, ...terserOptions, compress: compress !== false && { ...dropping, ...compress } }
    : { mangle: false, compress: { defaults: false, ...dropping }, format: { beautify: true } }
  return { ...job, options: { ...job.options, terserOptions: own } }
}
