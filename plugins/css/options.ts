import { checkOptions, type RulesFor } from '../../shared/options/check.ts'
import { CSS_RULES, type CssOptions } from '../../shared/options/css.ts'
import type { ResolveOptions } from '../../shared/options/resolve.ts'
import { CSS_OUTPUT_RULES, type CssOutputOptions } from './output/options.ts'

export interface CssPluginOptions extends CssOptions, CssOutputOptions {
  /** How `@import`, `composes` and `url()` find files. What these options don't find, the other plugins are asked for. */
  resolve?: Pick<ResolveOptions, 'alias' | 'conditions' | 'preserveSymlinks' | 'tsconfigPaths'>
}

export const CSS_PLUGIN_RULES: RulesFor<CssPluginOptions> = {
  ...CSS_OUTPUT_RULES,
  ...CSS_RULES,
  resolve: { alias: 'array|object', conditions: 'array', preserveSymlinks: 'boolean', tsconfigPaths: 'boolean' },
}

const POSTCSS_ONLY = ['scopeBehaviour', 'globalModulePaths', 'exportGlobals', 'generateScopedName'] as const

/** A message for each option that would have no effect. Throws for a nested option of the wrong kind. */
export function ineffectiveOptions({ modules, preprocessorOptions, postcss, transformer }: CssOptions): string[] {
  // Those that come from the config of a Vite that hosts the plugin have not been checked yet.
  const unknown = checkOptions('css()', { modules, preprocessorOptions }, CSS_RULES)
  const messages = unknown.map(({ name, hint }) => `The CSS option "${name}" is not supported. ${hint}`.trim())
  if (transformer !== 'lightningcss') return messages
  const unused = POSTCSS_ONLY.filter((name) => modules && modules[name]).map((name) => `modules.${name}`)
  if (postcss) unused.push('postcss')
  const reason = `has no effect with transformer: 'lightningcss'. Use the "lightningcss" options.`
  return [...messages, ...unused.map((name) => `The CSS option "${name}" ${reason}`)]
}
