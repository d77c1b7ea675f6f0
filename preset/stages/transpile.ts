import { readFileSync } from 'node:fs'
import { createTsconfigs } from '../../plugins/transpile/build.ts'
import { transpile, type TranspileOptions } from '../../plugins/transpile/index.ts'
import { TRANSPILE_RULES } from '../../plugins/transpile/options.ts'
import { OXC_RULES } from '../../shared/options/transpile.ts'
import { didYouMean, knownOptions } from '../../shared/utils/check-options.ts'
import type { Setup, Stage } from '../stage.ts'

const ESBUILD_NAMES = Object.keys(TRANSPILE_RULES).filter((name) => name !== 'sourcemap')

/** Rolldown compiles after all plugins, and only by the tsconfig. So it is used where that gives the same result. */
function canLeaveToRolldown({ config, listed }: Setup): boolean {
  const isPlain = !config.esbuild && !config.oxc && !config.tsconfig && config.isProduction
  if (config.command !== 'build' || config.build.bundler !== 'rolldown' || !isPlain) return false
  if (listed.some((plugin) => plugin.transform)) return false
  const tsconfigs = createTsconfigs({})
  const projects = tsconfigs.optionsAround(config.root)
  // Rolldown takes a tsconfig in UTF-16 for an empty one.
  if ([...tsconfigs.files].some((file) => readFileSync(file).includes(0))) return false
  return projects.every(({ jsx, jsxFactory }) => (jsx ? jsx === 'react' || jsx === 'react-jsx' : !jsxFactory))
}

export const transpileStage: Stage = (setup) => {
  const { esbuild, oxc, tsconfig, isProduction, logger } = setup.config
  if (oxc === false || (esbuild === false && !oxc)) return {}
  const stated = Object.entries(esbuild || {}).filter(([name]) => {
    if (ESBUILD_NAMES.includes(name)) return true
    const hint = didYouMean(name, ESBUILD_NAMES)
    logger.warnOnce(`The option "esbuild.${name}" is not supported, and has no effect. ${hint}`.trimEnd())
    return false
  })
  const options: TranspileOptions = {
    jsxDev: !isProduction,
    include: oxc?.include,
    exclude: oxc?.exclude,
    ...Object.fromEntries(stated),
  }
  return {
    early: [
      transpile({
        ...options,
        ...setup.common,
        oxc: knownOptions(oxc, OXC_RULES),
        tsconfig,
        native: canLeaveToRolldown(setup),
      }),
    ],
  }
}
