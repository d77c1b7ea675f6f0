import type { Node } from 'postcss-value-parser'
import { unescapeCss } from '../../shared/utils/escape.ts'
import { lazyRequire } from '../../shared/utils/lazy.ts'

/** A URL inside an attribute or a stylesheet, with the range of text that stands for it. */
export interface FoundUrl {
  url: string
  start: number
  end: number
}

/** A URL runs to the next space and may hold commas, but not end in one. Its descriptors run to the next comma. */
const CANDIDATE = /([^\t\n\f\r ,][^\t\n\f\r ]*)(?:(?<=,)|(?:\([^)]*\)?|[^,(])*)/g

/** The URLs of a `srcset`, split as the HTML standard does. */
export const findSrcsetUrls = (srcset: string): FoundUrl[] =>
  Array.from(srcset.matchAll(CANDIDATE), ({ 1: word, index: start }) => {
    const url = word.replace(/(?<!,),+$/, '')
    return { url, start, end: start + url.length }
  })

const valueParser = lazyRequire<typeof import('postcss-value-parser')>('postcss-value-parser')

/** Quotes a URL to replace one that `findCssUrls` found. Single quotes read better in an attribute. */
export const quoteCssUrl = (url: string): string =>
  `'${url.replace(/['\\<\n]/g, (character) => `\\${character.charCodeAt(0).toString(16)} `)}'`

/** The URLs of `url()`, `image-set()` and `@import` in CSS that no plugin compiles. The ranges include the quotes. */
export function findCssUrls(css: string): FoundUrl[] {
  if (!/url\(|image-set\(|@import/i.test(css)) return []
  const found: FoundUrl[] = []
  const add = ({ value, sourceIndex, sourceEndIndex }: Node): number =>
    found.push({ url: unescapeCss(value), start: sourceIndex, end: sourceEndIndex })

  function visit(nodes: Node[], stringsAreUrls: boolean): void {
    let previous = ''
    for (const node of nodes) {
      if (node.type === 'space' || node.type === 'comment') continue
      const isImport = /@import$/i.test(previous)
      // The parser is made for values, so a function's name may start with the end of the previous rule.
      const name = node.type === 'function' ? /[\w-]*$/.exec(node.value)![0].toLowerCase() : ''
      if (node.type === 'string' && (stringsAreUrls || isImport)) add(node)
      else if (node.type === 'function' && name !== 'url') visit(node.nodes, name.endsWith('image-set'))
      else if (node.type === 'function' && node.nodes[0]) add(node.nodes[0])
      previous = node.type === 'word' ? node.value : ''
    }
  }
  visit(valueParser()(css).nodes, false)
  return found
}
