import { bundlerOf } from '../../shared/bundler/bundler.ts'
import { flattenPlugins } from '../../shared/bundler/hooks.ts'
import { isLegacyOutput, legacyOutputOf, type LegacyOutput } from '../../shared/bundler/legacy-output.ts'
import { toPlainJson } from '../../shared/cache/digests.ts'
import type { HookCache } from '../../shared/cache/hook-cache.ts'
import { offerOf } from '../../shared/contracts.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { chainMaps } from '../../shared/utils/source-maps.ts'
import { listTargets } from '../../shared/utils/targets.ts'
import { restoreBanner } from './banner.ts'
import { minifyWithEsbuild } from './esbuild.ts'
import { keepsWhitespace, ownsTopLevel, type Job, type Pass } from './job.ts'
import { lower, needsLowering } from './lower.ts'
import type { MinifyOptions } from './options.ts'
import { minifyWithOxc, withNativeMinifier, withNativeTarget } from './oxc.ts'
import { forOldBrowsers, minifyWithTerser } from './terser.ts'

const MINIFIERS = { oxc: minifyWithOxc, esbuild: minifyWithEsbuild, terser: minifyWithTerser }

export function minifyBuild(options: MinifyOptions): Plugin {
  const { minifier = Object.keys(options.esbuildOptions ?? {}).length ? 'esbuild' : 'oxc' } = options
  const targets = listTargets(options.target)
  const isIncluded = createPathFilter(options)
  // Rolldown's own minifier takes all chunks or none.
  const canBeNative = minifier === 'oxc' && options.include == null && options.exclude == null
  // The other minifiers remove these themselves.
  const dropsCode = Boolean(options.drop?.length) && (!minifier || minifier === 'terser')

  const optionsKey = toPlainJson({ ...options, root: undefined })
  let cache: HookCache | undefined

  /** Babel has lowered the chunk and made a classic script of it. No pass may bring newer syntax back. */
  async function legacyPasses(code: string, job: Job, legacy: LegacyOutput): Promise<Pass[]> {
    const script: Job = { ...job, format: 'iife', targets: ['es2015'] }
    if (legacy.minifier === 'oxc') return minifier ? [await minifyWithOxc(code, script)] : []
    return minifier || dropsCode ? [await minifyWithTerser(code, forOldBrowsers(script, Boolean(minifier)))] : []
  }

  const plugin: Plugin = {
    name: 'web:minify',
    async options(input) {
      cache = offerOf(await flattenPlugins(input.plugins as Plugin[]), 'hookCache')
      return bundlerOf(this).hasOwnMinifier ? withNativeTarget(input, targets) : null
    },
    outputOptions(output) {
      if (isLegacyOutput(output))
        return bundlerOf(this).hasOwnMinifier ? withNativeMinifier(output, false, { targets, options }) : null
      return bundlerOf(this).hasOwnMinifier && minifier
        ? withNativeMinifier(output, canBeNative, { targets, options })
        : null
    },
    renderChunk: {
      order: 'post',
      async handler(code, chunk, output) {
        const { hasOwnMinifier } = bundlerOf(this)
        const legacy = legacyOutputOf(output)
        if (hasOwnMinifier && canBeNative && !legacy) return null
        if (chunk.moduleIds.length && !chunk.moduleIds.some(isIncluded)) return null
        const job: Job = {
          fileName: chunk.fileName,
          format: output.format,
          sourcemap: Boolean(output.sourcemap),
          targets,
          options,
        }
        // Outside Rolldown, oxc's minifier cannot keep pure annotations. Nor can it write ES5.
        const chosen = minifier === 'oxc' && (keepsWhitespace(job) || targets.includes('es5')) ? 'esbuild' : minifier
        // esbuild's helpers are moved into a script's wrapper only after lowering, so its minifier must add none.
        const addsHelpers =
          chosen === 'esbuild' && !ownsTopLevel(job) && (options.keepNames || options.esbuildOptions?.supported)
        const lowers = dropsCode || addsHelpers || (!hasOwnMinifier && needsLowering(code, targets))
        if (!(legacy ? dropsCode : lowers) && !chosen) return null
        async function run(): Promise<Pass[]> {
          if (legacy) return legacyPasses(code, job, legacy)
          const done = lowers ? await lower(code, job) : []
          return chosen ? [...done, await MINIFIERS[chosen](done.at(-1)?.code ?? code, job)] : done
        }
        const name = `minify ${legacy ? 'legacy' : job.format} ${chunk.name} ${chunk.facadeModuleId ?? chunk.moduleIds[0]}`
        const settings = { ...job, legacy, options: optionsKey }
        const passes = [...(await (cache && optionsKey ? cache.remember(name, code, settings, run) : run()))]
        if (!passes.length) return null
        passes.push(...(await restoreBanner(passes.at(-1)!.code, chunk, output)))
        return {
          code: passes.at(-1)!.code,
          map: job.sourcemap ? chainMaps(passes.map(({ map }) => map!)) : { mappings: '' },
        }
      },
    },
  }
  // It may stand in `output.plugins`, where the bundler warns if `'options' in plugin`. Elsewhere it just reads the hook.
  return new Proxy(plugin, { has: (target, key) => key !== 'options' && key in target })
}
