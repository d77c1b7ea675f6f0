import type { MinimalPluginContext, OutputBundle, OutputChunk } from 'rollup'
import type { DevServer } from './dev-server.ts'

/** An element that a plugin adds to a page. */
export interface HtmlTagDescriptor {
  tag: string
  attrs?: Record<string, string | boolean | undefined>
  /** Markup, which is written as it is, or further elements. */
  children?: string | HtmlTagDescriptor[]
  /** Default: `'head-prepend'`. */
  injectTo?: 'head' | 'body' | 'head-prepend' | 'body-prepend'
}

export interface IndexHtmlTransformContext {
  /** The page's path from the root: `/index.html`. */
  path: string
  /** The page's file. */
  filename: string
  server?: DevServer
  originalUrl?: string
  bundle?: OutputBundle
  chunk?: OutputChunk
}

export type IndexHtmlTransformResult = string | HtmlTagDescriptor[] | { html: string; tags: HtmlTagDescriptor[] }

export type IndexHtmlTransformHook = (
  this: MinimalPluginContext,
  html: string,
  context: IndexHtmlTransformContext,
) => IndexHtmlTransformResult | void | Promise<IndexHtmlTransformResult | void>

export type IndexHtmlTransform =
  IndexHtmlTransformHook | { order?: 'pre' | 'post' | null; handler: IndexHtmlTransformHook }

declare module './plugin.ts' {
  interface Plugin<Api = any> {
    /** Changes a page, or adds elements to it. */
    transformIndexHtml?: IndexHtmlTransform
  }
}
