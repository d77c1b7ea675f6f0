import type { RulesFor } from './check.ts'

/** The attributes of an element that refer to files. */
export interface HtmlAssetSource {
  /** Attributes that hold one URL. */
  srcAttributes?: string[]
  /** Attributes that hold a list of URLs, like `srcset`. */
  srcsetAttributes?: string[]
  /** Whether to handle one attribute (`key`) of one element. */
  filter?: (data: { key: string; value: string; attributes: Record<string, string> }) => boolean
}

/** Globs of pages, or a map from output path to source. All are relative to the root. */
export type HtmlPages = string | string[] | Record<string, string>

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
}

const SOURCE_RULES: RulesFor<HtmlAssetSource> = {
  srcAttributes: 'array',
  srcsetAttributes: 'array',
  filter: 'function',
}

export const HTML_RULES: RulesFor<HtmlOptions> = {
  cspNonce: 'string',
  additionalAssetSources: { '*': SOURCE_RULES },
  pages: 'string|array|object',
  criticalCss: 'boolean',
}
