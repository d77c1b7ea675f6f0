import fc from 'fast-check'
import { expect, it } from 'vitest'
import { parsePage } from '../../../shared/html/parse.ts'
import { injectTags } from '../../../shared/html/tags.ts'
import { seeded } from '../../support/properties.ts'

const TAGS = [
  { tag: 'd', injectTo: 'body' },
  { tag: 'c', injectTo: 'body-prepend' },
  { tag: 'link', injectTo: 'head' },
  { tag: 'meta' },
]

it.each([
  ['', '<meta><link><c></c><d></d>'],
  ['<!doctype html><title>t</title><p>x', '<!doctype html><meta><title>t</title><link><c></c><p>x<d></d>'],
  ['<html lang=en><body>x</body></html>', '<html lang=en><meta><link><body><c></c>x<d></d></body></html>'],
  [
    '<!-- <head></head> --><HEAD><script>"</head>"</script><noscript><img></noscript></HEAD><body>$&</body>',
    '<!-- <head></head> --><HEAD><meta><script>"</head>"</script><noscript><img></noscript><link></HEAD><body><c></c>$&<d></d></body>',
  ],
  [
    '<head>\n  <base>\n</head>\n<body></body>',
    '<head>\n  <meta>\n  <base>\n  <link>\n</head>\n<body><c></c><d></d></body>',
  ],
])('places tags in %j', async (page, expected) => {
  expect(await injectTags(page, TAGS)).toBe(expected)
})

it('writes boolean attributes and nested tags', async () => {
  const tag = { tag: 'p', attrs: { a: true, b: false, c: undefined, d: '' }, children: [{ tag: 'br' }] }
  expect(await injectTags('', [tag])).toBe('<p a d=""><br></p>')
})

it('keeps any text of an attribute as that text', async () => {
  await fc.assert(
    fc.asyncProperty(fc.string({ unit: fc.constantFrom(...`"'<>& a;`, '&amp;', '</noscript>') }), async (content) => {
      const page = await injectTags('', [{ tag: 'noscript', children: [{ tag: 'meta', attrs: { content } }] }])
      const { elements } = await parsePage(page)
      expect(elements.map(({ attributes }) => attributes.get('content')?.value)).toEqual([undefined, content])
    }),
    seeded(),
  )
})
