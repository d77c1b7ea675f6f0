import type { CssOutputOptions } from '../../css/output/options.ts'
import type { Setup } from '../stage.ts'

/** The options of the css feature that say how stylesheets are written. */
export function cssOutputOptions({ config: { build }, files }: Setup): CssOutputOptions {
  return { ...files, codeSplit: build.cssCodeSplit, minify: build.cssMinify, target: build.cssTarget }
}
