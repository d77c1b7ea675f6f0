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
