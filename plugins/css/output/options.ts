import { FILE_RULES, type FileOptions } from '../../../shared/files/options.ts'
import type { RulesFor } from '../../../shared/utils/check-options.ts'

/** How compiled stylesheets are written. */
export interface CssOutputOptions extends FileOptions {
  /** Write stylesheets as files, keep an `import` of them in each chunk too, or inject them. Default: `'extract'`. */
  css?: 'extract' | 'import' | 'inject'
  /** One stylesheet a chunk, or with `false` one in all. Default: `true`, unless that one has been given a name. */
  codeSplit?: boolean
  /** The `[name]` of the one stylesheet in `assetFileNames`, without `.css`. Default: `'style'`. */
  fileName?: string
  /** Minify CSS, with Lightning CSS unless esbuild is named. Default: `true`. */
  minify?: boolean | 'lightningcss' | 'esbuild'
  /** The browsers to lower CSS for, like `['chrome111', 'safari16.4']`. Default: `'baseline-widely-available'`. */
  target?: string | string[] | false
}

export const CSS_OUTPUT_RULES: RulesFor<CssOutputOptions> = {
  ...FILE_RULES,
  css: "'extract'|'import'|'inject'",
  codeSplit: 'boolean',
  fileName: 'string',
  minify: "boolean|'lightningcss'|'esbuild'",
  target: 'string|array|false',
}
