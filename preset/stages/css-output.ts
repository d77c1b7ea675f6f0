import { basename } from 'node:path'
import type { CssOutputOptions } from '../../plugins/css/output/options.ts'
import type { EnvironmentConfig } from '../../shared/types/resolved-config.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { findPackage } from '../../shared/utils/packages.ts'
import type { Setup } from '../stage.ts'

/** The options of the css feature that say how stylesheets are written. */
export function cssOutputOptions({ config, files }: Setup): CssOutputOptions {
  const { lib, cssCodeSplit, cssMinify, cssTarget } = config.build
  const css = (lib && lib.css) || (cssCodeSplit && isStandaloneScript(config) ? 'inject' : 'extract')
  // Chunks that import their styles each get their own, unless the one stylesheet has been given a name.
  const codeSplit = cssCodeSplit || (css === 'import' && !(lib && lib.cssFileName))
  // Splitting is left unstated, so that a `css({ fileName })` beside the preset gets its one stylesheet.
  const oneFile = !codeSplit && { codeSplit, fileName: stylesheetName(config) }
  return { ...files, css, ...oneFile, minify: cssMinify, target: cssTarget }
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
