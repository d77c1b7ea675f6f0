import { basename } from 'node:path'
import type { ConfigMapping, Setup } from '../../shared/bundler/config-mapping.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { EnvironmentConfig, ResolvedConfig } from '../../shared/types/resolved-config.ts'
import { knownOptions } from '../../shared/utils/check-options.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { findPackage } from '../../shared/utils/packages.ts'
import { CSS_RULES } from './compile-options.ts'
import type { CssOutputOptions, CssPluginOptions } from './options.ts'

/** The options that say how stylesheets are compiled. */
export function compileOptions(config: ResolvedConfig, isChecked = true): CssPluginOptions {
  const { alias, conditions, preserveSymlinks, tsconfigPaths } = config.resolve
  // Vite checks no options, so what is unknown below the top stays there for the feature to warn of.
  const known = Object.entries(config.css).filter(([name]) => Object.hasOwn(CSS_RULES, name))
  return {
    ...(isChecked ? knownOptions(config.css, CSS_RULES) : Object.fromEntries(known)),
    resolve: { alias, conditions, preserveSymlinks, tsconfigPaths },
  }
}

/**
 * vite-plugin-lib-inject-css adds imports to finished chunks. By then a lazy import would link the same stylesheets, and a
 * `umd` file cannot take one. So its job is done here, and it finds nothing left to import.
 */
const importsStylesheets = ({ name }: Plugin): boolean => name === 'vite:lib-inject-css'

/** The options that say how stylesheets are written. */
function outputOptions({ config, isInVite, listed }: Setup): CssOutputOptions {
  const { lib, cssCodeSplit, cssMinify, cssTarget } = config.build
  const ofLibrary = lib && (lib.css ?? (!isInVite && listed.some(importsStylesheets) ? 'import' : undefined))
  const css = ofLibrary || (!isInVite && cssCodeSplit && isStandaloneScript(config) ? 'inject' : 'extract')
  // Chunks that import their styles each get their own, unless the one stylesheet has been given a name.
  const codeSplit = cssCodeSplit || (css === 'import' && !(lib && lib.cssFileName))
  const fileName = (): string | undefined => (isInVite ? (lib && lib.cssFileName) || undefined : stylesheetName(config))
  // Splitting is left unstated, so that a `css({ fileName })` beside the preset gets its one stylesheet.
  return { css, ...(!codeSplit && { codeSplit, fileName: fileName() }), minify: cssMinify, target: cssTarget }
}

/** Nothing else would load the styles of a classic script. */
function isStandaloneScript({ build: { lib, rollupOptions } }: EnvironmentConfig): boolean {
  const formats = (lib && lib.formats) || toArray(rollupOptions.output).map((output) => output.format)
  return formats.length > 0 && formats.every((format) => format === 'iife' || format === 'umd')
}

/** The builds of one config may share a folder, so a part such as `button.min.js` gets its own `button.css`. */
function partName({ input, output }: EnvironmentConfig['build']['rollupOptions']): string | undefined {
  const files = toArray(output).flatMap(({ file }) => file ?? [])
  const entries = typeof input === 'string' || Array.isArray(input) ? toArray(input) : Object.keys(input ?? {})
  const names = (files.length || entries.length > 1 ? files : entries).map((path) => basename(path).split('.')[0])
  return names.some((name) => name === 'index' || name === 'main') ? undefined : names[0]
}

function stylesheetName({ build: { lib, rollupOptions }, isScriptBuild, root }: EnvironmentConfig): string | undefined {
  if (!lib) return undefined
  const stated = lib.cssFileName ?? (typeof lib.fileName === 'string' ? lib.fileName : undefined)
  const ofPart = isScriptBuild ? partName(rollupOptions) : undefined
  return stated ?? ofPart ?? findPackage(root)?.manifest.name?.replace(/^@[^/]+\//, '')
}

const wantsDevMaps = ({ dev: { sourcemap }, css: { devSourcemap } }: EnvironmentConfig): boolean =>
  Boolean(devSourcemap || (typeof sourcemap === 'object' && sourcemap.css))

export const CSS_CONFIG: ConfigMapping<CssPluginOptions> = {
  rules: { css: CSS_RULES },
  defaults: { css: { transformer: 'postcss', devSourcemap: false } },
  options: (setup) => ({
    ...compileOptions(setup.config, !setup.isInVite),
    ...setup.files,
    ...outputOptions(setup),
    devSourcemap: wantsDevMaps(setup.config),
  }),
}
