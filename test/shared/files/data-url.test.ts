import fc from 'fast-check'
import { expect, test } from 'vitest'
import { toDataUrl } from '../../../shared/files/inline.ts'
import { mediaTypeOf } from '../../../shared/files/media-type.ts'
import { seeded } from '../../support/properties.ts'

test("an SVG's text comes back from a URL that needs no quoting", () =>
  fc.assert(
    fc.asyncProperty(fc.oneof(fc.string(), fc.string({ unit: 'grapheme' })), async (text) => {
      const svg = `<svg><text>${text}</text> <g/></svg>`
      const url = await toDataUrl('a.svg', Buffer.from(svg))
      expect(url).toMatch(/^data:image\/svg\+xml,[^\s"'()#<>\\]+$/)
      expect(await (await fetch(url)).text()).toBe(svg)
    }),
    seeded(),
  ))

test('the XML declaration goes, and so does space between tags that is not content', async () => {
  expect(await toDataUrl('a.svg', Buffer.from('<?xml version="1.0"?>\n<svg>\n  <path d="M1,2"/>\n</svg>\n'))).toBe(
    'data:image/svg+xml,%3Csvg%3E%3Cpath%20d=%22M1,2%22/%3E%3C/svg%3E',
  )
})

test('media types do not depend on letter case', async () => {
  const types = await Promise.all(['a.PNG', 'a.pjp', 'a.cur', 'a.woff2', 'png', 'a.unknown'].map(mediaTypeOf))
  const unknown = 'application/octet-stream'
  expect(types).toEqual(['image/png', 'image/jpeg', 'image/x-icon', 'font/woff2', unknown, unknown])
})
