import type { OutputAsset, OutputBundle, OutputChunk } from 'rollup'
import type { ConfigMapping } from '../../shared/bundler/config-mapping.ts'
import { FILE_RULES, type FileOptions } from '../../shared/files/options.ts'
import type { HtmlPages } from '../../shared/html/pages.ts'
import { MODULE_PRELOAD_RULES, type ModulePreloadOptions } from '../../shared/types/build-options.ts'
import { knownOptions, type RulesFor } from '../../shared/utils/check-options.ts'

/** The attributes of an element that refer to files. */
export interface HtmlAssetSource {
  /** Attributes that hold one URL. */
  srcAttributes?: string[]
  /** Attributes that hold a list of URLs, like `srcset`. */
  srcsetAttributes?: string[]
  /** Whether to handle one attribute (`key`) of one element. */
  filter?: (data: { key: string; value: string; attributes: Record<string, string> }) => boolean
}

/** An element's attributes. `true` writes the bare name, and `false` leaves the attribute out. */
export type HtmlAttributes = Record<string, string | number | boolean | undefined>

/** What a template function is given. Nothing in it is escaped. */
export interface HtmlTemplateData {
  title: string
  meta: HtmlAttributes[]
  /** `script` has the `type` that the output's format needs. */
  attributes: Record<'html' | 'link' | 'script', HtmlAttributes>
  /** What goes ahead of a file's name to make its URL. */
  publicPath: string
  /** The page's entry chunks and stylesheets, in order. The other assets are under their extensions. */
  files: { js: OutputChunk[]; css: OutputAsset[] } & Record<string, (OutputChunk | OutputAsset)[]>
  bundle: OutputBundle
}

/** A page that is made for script entries. */
export interface GeneratedPageOptions {
  /** The page's path in the output. Default: `'index.html'`. */
  fileName?: string
  /** The page's title. Default: the template's, or the name in package.json. */
  title?: string
  /** The attributes of each `<meta>`. The charset is declared unless one of them does it. */
  meta?: HtmlAttributes[]
  /** Further attributes for the page's elements. */
  attributes?: {
    /** For `<html>`. Default: `{ lang: 'en' }`. */
    html?: HtmlAttributes
    /** For each stylesheet's `<link>`. */
    link?: HtmlAttributes
    /** For each entry's `<script>`. */
    script?: HtmlAttributes
  }
  /** Put the scripts in the head, and not at the end of the body. Default: `false`. */
  addScriptsToHead?: boolean
  /** The names of the entries that the page loads, in order. Default: all scripts and stylesheets of `input`. */
  entries?: string[]
  /** An HTML file, relative to the root, that the elements are added to, or a function that gives the whole page. */
  template?: string | ((data: HtmlTemplateData) => string | Promise<string>)
}

/** How pages are built. */
export interface HtmlOptions {
  /** A nonce for every script, style and stylesheet link, for a Content Security Policy. */
  cspNonce?: string
  /** Further attributes that refer to files, by element name. */
  additionalAssetSources?: Record<string, HtmlAssetSource>
  /** The pages to build: globs, or a map from output path to source. They are added to the build's input. */
  pages?: HtmlPages
  /** Inline the CSS that a page's markup needs, and load its stylesheets without blocking. Default: `false`. */
  criticalCss?: boolean
  /** Make a page, or several, for the script entries. Default: none in a build, and a plain one in dev. */
  generate?: boolean | GeneratedPageOptions | GeneratedPageOptions[]
  /** Take the comments and the white space that does not show out of built pages. Default: `false`. */
  minify?: boolean
}

const SOURCE_RULES: RulesFor<HtmlAssetSource> = {
  srcAttributes: 'array',
  srcsetAttributes: 'array',
  filter: 'function',
}

export const GENERATED_PAGE_RULES: RulesFor<GeneratedPageOptions> = {
  fileName: 'string',
  title: 'string',
  meta: 'array',
  attributes: { html: 'object', link: 'object', script: 'object' },
  addScriptsToHead: 'boolean',
  entries: 'array',
  template: 'string|function',
}

const HTML_RULES: RulesFor<HtmlOptions> = {
  cspNonce: 'string',
  additionalAssetSources: { '*': SOURCE_RULES },
  pages: 'string|array|object',
  criticalCss: 'boolean',
  generate: ['boolean|object|array', GENERATED_PAGE_RULES],
  minify: 'boolean',
}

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

declare module '../../shared/types/config.ts' {
  interface UserConfig {
    /** How pages are built. */
    html?: HtmlOptions
  }
}

export const HTML_CONFIG: ConfigMapping<HtmlPluginOptions> = {
  rules: { html: HTML_RULES },
  options({ config, files, isInVite }) {
    if (config.consumer === 'server' && !isInVite) return false
    const { modulePreload, outDir, lib } = config.build
    const { pages, generate, ...own } = knownOptions(config.html ?? {}, HTML_RULES)
    return {
      ...files,
      ...own,
      pages: lib && config.command === 'build' ? undefined : pages,
      // Whoever uses the preset has not asked for pages, and so needs no warning that there are none.
      generate: isInVite ? undefined : (generate ?? []),
      modulePreload: knownOptions(modulePreload, MODULE_PRELOAD_RULES),
      outDir,
    }
  },
}
