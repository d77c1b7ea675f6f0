import type { ModuleInfo, NormalizedOutputOptions, PluginContext } from 'rollup'
import type { Plugin } from '../types/plugin.ts'

/**
 * Renders stylesheets that a page has loaded with `this.load` and that belong to no chunk. A plugin offers this as
 * `api.pageStyles`. It is called in `generateBundle`, and emits through the caller's context.
 */
export interface PageStyles {
  /** Whether a stylesheet that a script imports may not apply as a link does: it is scoped, or goes to a shadow root. */
  importsDifferFromLinks: boolean
  /** Whether it compiled a module. The CSS of any other is in the hands of another plugin. */
  compiled(module: ModuleInfo): boolean
  /** The finished CSS of an `?inline` module, for a `<style>` in the output file `page`. */
  text(context: PluginContext, output: NormalizedOutputOptions, id: string, page: string): Promise<string>
  /** Emits a `?url` module as a stylesheet of its own, and gives the file's name. */
  file(context: PluginContext, output: NormalizedOutputOptions, id: string): Promise<string>
}

/** Of several providers the first renders for all. */
export function findPageStyles(plugins: readonly Pick<Plugin, 'api'>[]): PageStyles | undefined {
  const all = plugins.flatMap((plugin): PageStyles => plugin.api?.pageStyles ?? [])
  return all[0] && { ...all[0], importsDifferFromLinks: all.some((provider) => provider.importsDifferFromLinks) }
}

/** Runs PostCSS on the text of a `style` attribute in a page. A plugin offers this as `api.processDeclarations`. */
export type DeclarationProcessor = (css: string, page: string) => Promise<string>
