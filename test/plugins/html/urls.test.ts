import fc from 'fast-check'
import { expect, it } from 'vitest'
import { findCssUrls, findSrcsetUrls, quoteCssUrl } from '../../../plugins/html/find-urls.ts'
import { seeded } from '../../support/properties.ts'

it('finds each URL of a srcset, whatever commas it holds', () => {
  const url = fc.stringMatching(/^[a-z(][a-z,;:/()%]{0,8}[a-z)]$/)
  const ending = fc.constantFrom(', ', ' 1x,', '\n2.5x , ', ' 100w,\t', ' f(a, b),')
  fc.assert(
    fc.property(fc.array(fc.tuple(url, ending)), (candidates) => {
      const srcset = candidates.flat().join('')
      const found = findSrcsetUrls(srcset).map(({ start, end }) => srcset.slice(start, end))
      expect(found).toEqual(candidates.map(([first]) => first))
    }),
    seeded(),
  )
})

it('reads back any URL that it has quoted for CSS', () => {
  fc.assert(
    fc.property(fc.string(), (url) => {
      const quoted = quoteCssUrl(url)
      const css = `@import ${quoted};a{content:"url(no)";b:url(${quoted})}c{d:image-set(${quoted} 1x)}/* url(no) */`
      expect(findCssUrls(css).map((found) => found.url)).toEqual([url, url, url])
    }),
    seeded(),
  )
})
