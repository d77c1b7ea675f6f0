import type {
  InputOptions,
  InternalModuleFormat,
  MinimalPluginContext,
  NormalizedOutputOptions,
  OutputOptions,
  RenderedChunk,
  SourceMapInput,
} from 'rollup'
import { applyEdits } from '../../shared/edits.ts'
import { createPathFilter } from '../../shared/filter.ts'
import { once } from '../../shared/lazy.ts'
import { listTargets } from '../../shared/targets.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { minifyWithEsbuild } from './esbuild.ts'
import type { Job, Pass } from './job.ts'
import { lower, needsLowering } from './lower.ts'
import type { MinifyOptions } from './options.ts'
import { minifyWithOxc, oxcOptions } from './oxc.ts'
import { minifyWithTerser } from './terser.ts'

const MINIFIERS = { oxc: minifyWithOxc, esbuild: minifyWithEsbuild, terser: minifyWithTerser }
const ONLY_COMMENTS = /^(?:\s|\/\*[^]*?\*\/|\/\/.*)+$/
const loadRemapping = once(async () => (await import('@jridgewell/remapping')).default)

const isRolldown = (context: MinimalPluginContext): boolean => 'rolldownVersion' in context.meta

export function minifyBuild(options: MinifyOptions): Plugin {
  const { minifier = Object.keys(options.esbuildOptions ?? {}).length ? 'esbuild' : 'oxc' } = options
  const targets = listTargets(options.target)
  const isIncluded = createPathFilter(options)
  // Rolldown's own minifier takes all chunks or none.
  const canBeNative = minifier === 'oxc' && options.include == null && options.exclude == null
  // The other minifiers remove these themselves.
  const dropsCode = Boolean(options.drop?.length) && (!minifier || minifier === 'terser')

  return {
    name: 'web:minify',
    options(input) {
      if (!isRolldown(this) || !targets.length) return null
      const { transform } = input as { transform?: object }
      return { ...input, transform: { target: targets, ...transform } } as InputOptions
    },
    outputOptions(output) {
      if (!isRolldown(this) || !minifier || (output as { minify?: unknown }).minify !== undefined) return null
      const format = formatOf(output)
      // Rolldown's default would print the chunks again after another minifier.
      return { ...output, minify: canBeNative && oxcOptions({ format, targets, options }) } as OutputOptions
    },
    renderChunk: {
      order: 'post',
      async handler(code, chunk, output) {
        if (isRolldown(this) && canBeNative) return null
        if (chunk.moduleIds.length && !chunk.moduleIds.some(isIncluded)) return null
        const job: Job = {
          fileName: chunk.fileName,
          format: output.format,
          sourcemap: Boolean(output.sourcemap),
          targets,
          options,
        }
        const passes = dropsCode || (!isRolldown(this) && needsLowering(code, targets)) ? await lower(code, job) : []
        if (minifier) passes.push(await MINIFIERS[minifier](passes.at(-1)?.code ?? code, job))
        if (!passes.length) return null
        passes.push(...(await restoreBanner(passes.at(-1)!.code, chunk, output)))
        return { code: passes.at(-1)!.code, map: job.sourcemap ? await joinMaps(passes) : { mappings: '' } }
      },
    },
  }
}

function formatOf({ format = 'es' }: OutputOptions): InternalModuleFormat {
  const aliases: Record<string, InternalModuleFormat> = { esm: 'es', module: 'es', commonjs: 'cjs', systemjs: 'system' }
  return aliases[format] ?? format
}

/** A comment that the config puts at the top of each chunk is meant to be there. */
async function restoreBanner(code: string, chunk: RenderedChunk, output: NormalizedOutputOptions): Promise<Pass[]> {
  const banner = (await output.banner(chunk)).trim()
  if (!ONLY_COMMENTS.test(banner) || code.includes(banner)) return []
  const at = /^#!.*\n/.exec(code)?.[0].length ?? 0
  return [(await applyEdits(code, [{ start: at, end: at, text: `${banner}\n` }], Boolean(output.sourcemap)))!]
}

async function joinMaps(passes: Pass[]): Promise<SourceMapInput> {
  if (passes.length === 1) return passes[0].map as SourceMapInput
  const maps = passes.map(({ map }) => map as string).reverse()
  return (await loadRemapping())(maps, () => null).toString()
}
