import type { PluginContext } from 'rollup'
import { offersOf, type PageStyles } from '../../shared/contracts.ts'
import type { FileSettings } from '../../shared/files/settings.ts'
import type { PageElement, ParsedPage, Range } from '../../shared/html/parse.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { UrlAttribute } from './asset-sources.ts'
import type { Target } from './locate.ts'
import type { HtmlPluginOptions } from './options.ts'

/** A page's text, after the `order: 'pre'` hooks. */
export interface PageSource {
  file: string
  html: string
  parsed: ParsedPage
}

/** What the steps that read a page share. */
export interface PageReader extends PageSource {
  context: PluginContext
  options: HtmlPluginOptions
  settings: FileSettings
  /** What compiles stylesheets. Without it they are files like any other. */
  pageStyles?: PageStyles
  /** Whether the host bundles the stylesheets that modules import, though it offers no more than that. */
  importsCss: boolean
  /** The elements without `vite-ignore`. */
  elements: PageElement[]
  /** Finds the file of a URL in the page, or in the file `from`. */
  locate(url: string, from?: string): Promise<Target | undefined>
  /** Makes a module of the page, and gives its id. */
  addModule(code: string, language: 'js' | 'css', ...flags: string[]): string
}

/** Module scripts that run one after the other, and so can be one chunk. */
export interface ScriptGroup {
  /** The module that imports them. For the first group of a page, that is the page. */
  entry: string
  scripts: { element: PageElement; id: string }[]
}

/** An `import()` in an inline classic script. */
export interface LazyImport extends Range {
  /** The module whose default export makes the call in its place. */
  entry: string
}

export interface PageStyleModules {
  /** Links whose stylesheets join those of the page's scripts. */
  merged: { element: PageElement; id: string }[]
  /** Links that keep their place, each with a file of its own. */
  linked: { element: PageElement; id: string }[]
  inline: { element: PageElement; id: string }[]
}

/** An attribute, or the text of a `<style>` that is not compiled, with the file of each of its URLs. */
export interface FileUse extends Omit<UrlAttribute, 'attribute'>, Partial<Pick<UrlAttribute, 'attribute'>> {
  element: PageElement
  targets: (Target | undefined)[]
}

/** A stylesheet that no plugin compiles, with the file of each of its URLs. */
export interface PlainStylesheet extends Pick<FileUse, 'urls' | 'targets'> {
  css: string
}

/** All that a page refers to. It is read once a build, and written once an output. */
export interface Page extends PageSource {
  scriptGroups: ScriptGroup[]
  lazyImports: LazyImport[]
  styles: PageStyleModules
  files: FileUse[]
  plainStylesheets: Map<string, PlainStylesheet>
}

/** Of several providers the first renders for all. */
export function findPageStyles(plugins: readonly Pick<Plugin, 'api'>[]): PageStyles | undefined {
  const all = offersOf(plugins, 'pageStyles')
  return all[0] && { ...all[0], importsDifferFromLinks: all.some((provider) => provider.importsDifferFromLinks) }
}
