import fc from 'fast-check'
import { parse as parseCss } from 'postcss'
import { expect, it } from 'vitest'
import { pageHook } from '../../../plugins/env/page.ts'
import { loadValues } from '../../../plugins/env/values.ts'
import { parsePage } from '../../../shared/html/parse.ts'
import { seeded } from '../../support/properties.ts'

const fill = (html, X) =>
  pageHook(() => loadValues({ envDir: false, variables: { X } }, 'test')).handler(html, { filename: 'index.html' })

const PIECES = [
  ...`"'\`\\<>&;{}()[] \n#?=a/*`,
  '${',
  '</script>',
  '</style>',
  '-->',
  '<!--',
  '&lt;',
  '$&',
  '%X%',
  'url(',
]
const awkward = fc.string({ unit: fc.constantFrom(...PIECES) })

it('keeps any value as text, wherever it stands', async () => {
  const page = `<!-- %X% --><title>%X%</title><style>a { b: %X%; c: "%X%"; d: url(%X%) }</style>
    <script>["%X%", '%X%', \`%X%\`]</script><script type="application/json">"%X%"</script>
    <a title=%X% href="/?q=%X%" onclick="'%X%'">%X%</a>`
  await fc.assert(
    fc.asyncProperty(awkward, async (value) => {
      const { elements } = await parsePage(await fill(page, value))
      expect(elements.map(({ name }) => name)).toEqual(['title', 'style', 'script', 'script', 'a'])
      const [, style, script, json, { attributes }] = elements
      const evaluate = (code) => new Function(`return ${code}`)()
      expect([
        ...evaluate(script.text),
        JSON.parse(json.text),
        attributes.get('title').value,
        new URL(attributes.get('href').value, 'http://a.test').searchParams.get('q'),
        evaluate(attributes.get('onclick').value),
      ]).toEqual(Array(7).fill(value))
      expect(parseCss(style.text).nodes.map((rule) => rule.nodes.map(({ prop }) => prop).join(''))).toEqual(['bcd'])
    }),
    seeded(),
  )
})

it.each([
  ['<script>f(%X%)</script>', '{"a":"</script>"}', '<script>f({"a":"\\u003c/script>"})</script>'],
  ['<script>f(%X%)</script>', 'alert(1)', '<script>f("alert(1)")</script>'],
  ['<p style="font: %X%">', '1em "A B", serif', '<p style="font: 1em &quot;A B&quot;, serif">'],
  ['<a href="%X%/%C3%A9%X%">', 'https://a.test', '<a href="https://a.test/%C3%A9https://a.test">'],
  ['%X%%X% 5% %PATH% %constructor% %MODE% %SSR%', 'x', 'xx 5% %PATH% %constructor% test false'],
])('fills %s with %s', async (page, value, expected) => {
  expect(await fill(page, value)).toBe(expected)
})
