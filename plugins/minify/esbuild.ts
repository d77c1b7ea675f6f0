import type { TransformFailure, TransformOptions } from 'esbuild'
import { problem } from '../../shared/utils/errors.ts'
import { once } from '../../shared/utils/lazy.ts'
import { keepsWhitespace, legalCommentsOf, ownsTopLevel, type Job, type Pass } from './job.ts'

const loadEsbuild = once(() => import('esbuild'))

/**
 * esbuild cannot lower these. It refuses them for browsers that have them with a flaw in some corner, such as
 * destructuring in Safari 14.
 */
const ES2015 = Object.fromEntries(
  'array-spread class const-and-let default-argument destructuring for-of generator nested-rest-binding new-target object-extensions rest-argument'
    .split(' ')
    .map((feature) => [feature, true]),
)

async function transform(code: string, job: Job, own: TransformOptions): Promise<Pass> {
  const { esbuildOptions } = job.options
  try {
    return await (
      await loadEsbuild()
    ).transform(code, {
      target: job.targets,
      sourcemap: job.sourcemap,
      charset: esbuildOptions?.charset ?? 'utf8',
      ...own,
      // The bundler has settled how modules are loaded, and there is no older way to say it.
      supported: {
        'dynamic-import': true,
        'import-meta': true,
        'import-attributes': true,
        ...(job.targets.some((name) => /^(?:es5|ie|rhino)/.test(name)) ? {} : ES2015),
        ...esbuildOptions?.supported,
      },
    })
  } catch (error) {
    const [first] = (error as TransformFailure).errors ?? []
    const unknown = /Invalid target ("[^"]*")/.exec((error as Error).message)?.[1]
    if (unknown) {
      const remedy = 'Name an edition or an engine in the form "es2022" or "chrome111", or "esnext" to lower nothing.'
      throw problem({ code: 'INVALID_TARGET', cause: `There is no target ${unknown}.`, remedy })
    }
    if (!first) throw error
    throw problem({
      code: 'TARGET_TOO_OLD',
      cause: `The chunk "${job.fileName}" cannot be built for its target: ${first.text}.`,
      remedy: 'Name a newer target in the form "es2022" or "chrome111", or do without that syntax.',
      source: code,
      at: first.location ? { line: first.location.line, column: first.location.column } : undefined,
    })
  }
}

export function lowerWithEsbuild(code: string, job: Job): Promise<Pass> {
  const { drop, pure, keepNames } = job.options
  return transform(code, job, { drop, pure, keepNames, legalComments: 'inline' })
}

export function minifyWithEsbuild(code: string, job: Job): Promise<Pass> {
  const { drop, pure, keepNames, esbuildOptions } = job.options
  return transform(code, job, {
    // With a format, esbuild renames the top level too.
    format: ownsTopLevel(job) ? (job.format === 'es' ? 'esm' : 'cjs') : undefined,
    treeShaking: ownsTopLevel(job),
    minifyIdentifiers: true,
    minifySyntax: true,
    minifyWhitespace: !keepsWhitespace(job),
    legalComments: legalCommentsOf(job.options),
    drop,
    pure,
    // Its helper would be a global. `lower` has recorded the names then.
    keepNames: keepNames && ownsTopLevel(job),
    ...esbuildOptions,
  })
}
