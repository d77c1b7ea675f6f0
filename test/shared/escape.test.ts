import { runInThisContext } from 'node:vm'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { escapeHtml, escapeRegExp, jsString } from '../../shared/utils/escape.ts'
import { valueOf } from '../../shared/html/elements.ts'
import { parsePage } from '../../shared/html/parse.ts'
import { seeded } from '../support/properties.ts'

const PIECES = [
  '</script>',
  '</SCRIPT',
  '<!--',
  '<script',
  '&amp;',
  '&#39',
  '\u2028',
  '\n',
  'é',
  ...`"'\`\\/<>&$^.*+?()[]{}|- a`,
]
const text = fc.string({ unit: fc.constantFrom(...PIECES) })

test('a string literal keeps its value inside an inline script', async () => {
  await fc.assert(
    fc.asyncProperty(text, async (value) => {
      const { elements } = await parsePage(`<script>${jsString(value)}</script><p>`)
      expect(runInThisContext(elements.find(({ name }) => name === 'script').text)).toBe(value)
    }),
    seeded(),
  )
})

test('text stays text in an attribute with either quote', async () => {
  await fc.assert(
    fc.asyncProperty(text, async (value) => {
      const { elements } = await parsePage(`<img alt="${escapeHtml(value)}" title='${escapeHtml(value)}'>`)
      const image = elements.find(({ name }) => name === 'img')
      expect([valueOf(image, 'alt'), valueOf(image, 'title')]).toEqual([value, value])
    }),
    seeded(),
  )
})

test('a pattern matches its own text', () => {
  fc.assert(
    fc.property(text, fc.constantFrom('', 'u'), (value, flags) => {
      expect(new RegExp(escapeRegExp(value), flags).exec(value)[0]).toBe(value)
    }),
    seeded(),
  )
})
