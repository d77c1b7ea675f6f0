import { css, type CssPluginOptions } from '../../plugins/css/index.ts'
import { standaloneCompiler, type CompileStandalone, type PreprocessCSSResult } from '../../plugins/css/standalone.ts'
import { CSS_RULES } from '../../shared/options/css.ts'
import type { EnvironmentConfig, ResolvedConfig } from '../../shared/types/resolved-config.ts'
import { knownOptions } from '../../shared/utils/check-options.ts'
import type { Stage } from '../stage.ts'
import { cssOutputOptions } from './css-output.ts'

export type { PreprocessCSSResult }

function compileOptions(config: ResolvedConfig): CssPluginOptions {
  const { alias, conditions, preserveSymlinks, tsconfigPaths } = config.resolve
  return {
    ...knownOptions(config.css, CSS_RULES),
    resolve: { alias, conditions, preserveSymlinks, tsconfigPaths },
  }
}

const wantsDevMaps = ({ dev: { sourcemap }, css: { devSourcemap } }: EnvironmentConfig): boolean =>
  Boolean(devSourcemap || (typeof sourcemap === 'object' && sourcemap.css))

export const cssStage: Stage = (setup) => {
  const { config } = setup
  const [compile, ...late] = css({
    ...compileOptions(config),
    ...cssOutputOptions(setup),
    devSourcemap: wantsDevMaps(config),
  })
  return { early: [compile], late }
}

const compilers = new WeakMap<ResolvedConfig, CompileStandalone>()

/** Compiles a stylesheet as the config says, for plugins that handle the styles of components themselves. */
export function preprocessCSS(code: string, filename: string, config: ResolvedConfig): Promise<PreprocessCSSResult> {
  if (!compilers.has(config)) {
    const sourcemap = Boolean(config.command === 'serve' ? config.css.devSourcemap : config.build.sourcemap)
    const options = { ...compileOptions(config), root: config.root, publicDir: config.publicDir, sourcemap }
    compilers.set(
      config,
      standaloneCompiler(options, (message) => config.logger.warn(message)),
    )
  }
  return compilers.get(config)!(code, filename)
}
