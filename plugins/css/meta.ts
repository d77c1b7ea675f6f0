import type { ModuleInfo } from 'rollup'

export const CSS_META = 'web:css'

/** A file that a stylesheet's `url()` refers to, and that was not inlined. */
export interface StyleFile {
  /** The text that stands for the URL in `css`, always inside double quotes. It depends on no absolute path. */
  placeholder: string
  /** A project file is emitted. A public file is only referred to. */
  type: 'asset' | 'public'
  /** The absolute path of a project file, or the decoded root path (`/a.png`) of a public one. */
  path: string
  /** The query and fragment to keep after the URL. */
  suffix: string
}

/** A compiled stylesheet. It lives in the module's `meta`, so it is JSON-safe and survives Rollup's cache. */
export interface StyleMeta {
  /** Plain CSS. Only external `@import`s remain. */
  css: string
  /** The source map as JSON, with absolute sources. */
  map?: string
  files: StyleFile[]
  /** `apply` joins the chunk's stylesheet. The others are exported: as text (`?inline`), a URL (`?url`) or a CSSStyleSheet. */
  use: 'apply' | 'text' | 'url' | 'sheet'
  /** Whether it is a CSS module, which is dropped when none of its names is used. */
  scoped: boolean
}

export const styleMetaOf = (info: ModuleInfo | null): StyleMeta | undefined => info?.meta[CSS_META]
