import type { NormalizedOutputOptions, PluginContext } from 'rollup'
import type { Plugin } from '../types/plugin.ts'

/**
 * Renders stylesheets that a page has loaded with `this.load` and that belong to no chunk. A plugin offers this as
 * `api.pageStyles`. It is called in `generateBundle`, and emits through the caller's context.
 */
export interface PageStyles {
  /** Whether the styles that scripts import go somewhere other than the document, such as a shadow root. */
  importsLeaveDocument: boolean
  /** The finished CSS of an `?inline` module, for a `<style>` in the output file `page`. */
  text(context: PluginContext, output: NormalizedOutputOptions, id: string, page: string): Promise<string>
  /** Emits a `?url` module as a stylesheet of its own, and gives the file's name. */
  file(context: PluginContext, output: NormalizedOutputOptions, id: string): Promise<string>
}

export const findPageStyles = (plugins: readonly Pick<Plugin, 'api'>[]): PageStyles | undefined =>
  plugins.find((plugin) => plugin.api?.pageStyles)?.api.pageStyles

/** Runs PostCSS on the text of a `style` attribute in a page. A plugin offers this as `api.processDeclarations`. */
export type DeclarationProcessor = (css: string, page: string) => Promise<string>
