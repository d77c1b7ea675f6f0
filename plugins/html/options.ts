import { FILE_RULES, type FileOptions } from '../../shared/files/options.ts'
import { HTML_RULES, type HtmlOptions } from '../../shared/options/html.ts'
import { MODULE_PRELOAD_RULES, type ModulePreloadOptions } from '../../shared/types/build-options.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'

export interface HtmlPluginOptions extends HtmlOptions, FileOptions {
  /** Add `<link rel="modulepreload">` for the chunks that a page's scripts import. Default: `true`. */
  modulePreload?: boolean | ModulePreloadOptions
  /** The output folder, which the globs of `pages` pass over, as they do the config's `output.dir`. Default: `'dist'`. */
  outDir?: string
}

export const HTML_PLUGIN_RULES: RulesFor<HtmlPluginOptions> = {
  ...FILE_RULES,
  ...HTML_RULES,
  modulePreload: ['boolean|object', MODULE_PRELOAD_RULES],
  outDir: 'string',
}

/** The other options of `@rollup/plugin-html` keep their names under `generate`, which the check suggests by itself. */
export const HTML_ALTERNATIVES: Record<string, string> = { publicPath: 'base' }
