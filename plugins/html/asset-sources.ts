import { isLink, valueOf } from '../../shared/html/elements.ts'
import type { Attribute, PageElement } from '../../shared/html/parse.ts'
import { findCssUrls, findSrcsetUrls, quoteCssUrl, type FoundUrl } from './find-urls.ts'
import type { HtmlAssetSource } from './options.ts'

const FILE_META_NAME = /^(?:msapplication-(?:tileimage|(?:square|wide)\d+x\d+logo|config)|twitter:image)$/i
const FILE_META_PROPERTY = /^(?:og:(?:image|audio|video)(?::url|:secure_url)?|twitter:image)$/i

const SRC = { srcAttributes: ['src'] }
const SRC_AND_SRCSET = { ...SRC, srcsetAttributes: ['srcset'] }
const SVG_HREF = { srcAttributes: ['href', 'xlink:href'] }

const BUILT_IN: Record<string, HtmlAssetSource> = {
  audio: SRC,
  embed: SRC,
  image: SVG_HREF,
  img: SRC_AND_SRCSET,
  input: SRC,
  link: { srcAttributes: ['href'], srcsetAttributes: ['imagesrcset'] },
  meta: {
    srcAttributes: ['content'],
    filter: ({ attributes: { name = '', property = '' } }) =>
      FILE_META_NAME.test(name.trim()) || FILE_META_PROPERTY.test(property.trim()),
  },
  object: { srcAttributes: ['data'] },
  script: SRC,
  source: SRC_AND_SRCSET,
  track: SRC,
  use: SVG_HREF,
  video: { srcAttributes: ['src', 'poster'] },
}

/** An attribute that holds URLs. */
export interface UrlAttribute {
  attribute: Attribute
  urls: FoundUrl[]
  /** Escapes or quotes a new URL for the attribute's syntax. */
  quote: (url: string) => string
}

const asItIs = (url: string): string => url
const quoteForSrcset = (url: string): string => url.replace(/\s|,$/g, encodeURIComponent)

export function findUrlAttributes(
  element: PageElement,
  additional: Record<string, HtmlAssetSource> = {},
): UrlAttribute[] {
  const sources = [BUILT_IN, additional].flatMap((table) =>
    Object.hasOwn(table, element.name) ? [table[element.name]] : [],
  )
  const isListed = (kind: 'srcAttributes' | 'srcsetAttributes', { name: key, value }: Attribute): boolean =>
    sources.some(
      (source) =>
        source[kind]?.some((name) => name.toLowerCase() === key) &&
        (source.filter?.({ key, value, attributes: valuesOf(element) }) ?? true),
    )
  return [...element.attributes.values()].flatMap((attribute): UrlAttribute[] => {
    const { name, value } = attribute
    if (name === 'style') return [{ attribute, urls: findCssUrls(value), quote: quoteCssUrl }]
    if (isListed('srcsetAttributes', attribute)) {
      return [{ attribute, urls: findSrcsetUrls(value), quote: quoteForSrcset }]
    }
    if (!isListed('srcAttributes', attribute)) return []
    return [{ attribute, urls: [{ url: value.trim(), start: 0, end: value.length }], quote: asItIs }]
  })
}

const valuesOf = ({ attributes }: PageElement): Record<string, string> =>
  Object.fromEntries(Array.from(attributes, ([name, { value }]) => [name, value]))

/** Crawlers, installers and `<use>` refuse data URLs, and a CSP usually refuses them for code and documents. */
export const mayInline = (element: PageElement): boolean =>
  !['link', 'meta', 'use', 'script', 'object', 'embed'].includes(element.name)

/** Whether the element's URL must name a file. A link like `rel="canonical"` may as well name a route. */
export const needsFile = (element: PageElement): boolean =>
  element.name !== 'link' ||
  isLink(element, 'stylesheet', 'icon', 'apple-touch-icon', 'modulepreload') ||
  (isLink(element, 'preload') && valueOf(element, 'as') !== 'fetch')
