import fc from 'fast-check'
import web from 'rollup-preset-web'
import html from 'rollup-preset-web/html'
import { expect, test } from 'vitest'
import { openPage } from '../../support/browser.ts'
import { bundle, BUNDLERS } from '../../support/bundle.ts'
import { createProject } from '../../support/project.ts'
import { seeded } from '../../support/properties.ts'

async function minify(source, files = {}, options = {}) {
  const project = createProject({ 'index.html': source, ...files })
  await bundle(project, { input: 'index.html', plugins: [html({ root: project.root, minify: true, ...options })] })
  return project.read('dist/index.html')
}

test.each(BUNDLERS)('%s: comments and the space that does not show are taken out', async (bundler) => {
  const project = createProject({
    'index.html': `<!doctype html>
<html lang="en">
  <head>
    <!-- a note -->
    <title>Shop</title>
  </head>
  <body>
    <p   class="a  b"
       hidden >One   <!-- two -->   <b>three</b><i>four</i></p>
    <pre>
 a  b</pre>
    <textarea> a  b </textarea>
  </body>
</html>
`,
  })
  await bundle(project, { bundler, plugins: [web({ root: project.root, logLevel: 'silent', html: { minify: true } })] })
  expect(project.read('dist/index.html')).toBe(
    '<!doctype html><html lang="en"><head><title>Shop</title></head><body> <p class="a  b" hidden>One <b>three</b><i>four</i></p> <pre>\n a  b</pre> <textarea> a  b </textarea> </body></html>',
  )
})

test.each([
  '<!--app-->',
  '<!--[if IE]> a <![endif]-->',
  '<!--#include file="a" -->',
  '<!--! MIT licence -->',
  '<!-- ko if: a -->',
  '<!---->',
])('the comment %s is for a program, and stays', async (comment) =>
  expect(await minify(`<p>${comment}<!-- a note --></p>`)).toBe(`<p>${comment}</p>`),
)

const BODY = '<p class="code">a  b</p><p>c  d</p>'
const RULE = '.code { white-space: pre-wrap }'

test.each([
  ['a linked stylesheet', '<link rel="stylesheet" href="a.css">', { 'a.css': RULE }],
  [
    'a public stylesheet',
    '<link rel="stylesheet" href="/a.css">',
    { 'public/a.css': '@import "b.css";', 'public/b.css': RULE },
  ],
  [
    'a script',
    '<script type="module" src="a.js"></script>',
    { 'a.js': `document.head.innerHTML += "<style>a { top: 0 }\\n${RULE}</style>"` },
  ],
])('space stays where %s may show it', async (_where, head, files) => {
  expect(await minify(head + BODY, files, { publicDir: 'public' })).toContain('<p class="code">a  b</p><p>c d</p>')
})

test('all of it stays beside a stylesheet that cannot be read', async () => {
  expect(await minify(`<link rel="stylesheet" href="https://cdn.example/a.css">${BODY}`)).toContain(BODY)
})

test.each(['<select><pre>a  b</pre></select>', '<p>\f<!-- a -->  b'])(
  'browsers differ on %j, so it stays',
  async (body) => {
    expect(await minify(body)).toBe(body)
  },
)

const RULES = [
  '.k { white-space: pre }',
  'div > span:not(.k), #i { white-space: break-spaces }',
  '@media all { li { white-space: pre-line } }',
  '.k { & > * { white-space: pre-wrap } }',
  String.raw`.md\:k { --w: pre; white-space: var(--w) }`,
  '[title="a b"] { white-space-collapse: preserve }',
  'b { @media all { WHITE-SPACE : pre } }',
  'li, p, div { display: inline-block }',
  'p:empty, span:empty { padding: 3px }',
]
const TAGS = [
  'div',
  'p',
  'span',
  'b',
  'a',
  'ul',
  'li',
  'pre',
  'textarea',
  'button',
  'table',
  'tr',
  'td',
  'select',
  'option',
  'svg',
  'text',
  'x-y',
  'template',
  'noscript',
  'body',
]
const ATTRIBUTES = [
  '',
  '',
  '  class="k"',
  '\n id=i ',
  ' class="md:k"',
  ` title='a b'\t lang=en`,
  ' style="white-space:pre"',
  ' contenteditable',
  ' a="1"b',
  ' c=d /',
]
const TEXTS = [
  ' ',
  '  ',
  '\n',
  '\n\n   ',
  '\t',
  '\u00a0 ',
  '&#32;',
  '&nbsp;',
  'word',
  'a  b',
  '漢\n字',
  '&am',
  'p;',
  '<',
  '<br>',
  '<input>',
  '<!-- note -->',
  '<!--mark-->',
]

const token = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom(...TEXTS) },
  {
    weight: 2,
    arbitrary: fc
      .tuple(fc.constantFrom(...TAGS), fc.constantFrom(...ATTRIBUTES))
      .map(([tag, rest]) => `<${tag}${rest}>`),
  },
  { weight: 1, arbitrary: fc.constantFrom(...TAGS).map((tag) => `</${tag}>`) },
)
const pages = fc
  .tuple(fc.subarray(RULES, { maxLength: 3 }), fc.array(token, { minLength: 5, maxLength: 40, size: 'max' }))
  .map(
    ([rules, body]) =>
      `<!doctype html>\n<html>\n <head>\n  <style>${rules.join('\n')}</style>\n </head>\n <body>${body.join('')}</body>\n</html>\n`,
  )

/** Runs in the browser: the text, each element's box, and the place of each visible character. */
function layOut(source) {
  const frame = document.body.appendChild(document.createElement('iframe'))
  const page = frame.contentDocument
  page.write(source)
  page.close()
  const texts = [page.compatMode, page.body.innerText]
  const boxes = []
  const measure = (item) => boxes.push(...Object.values(item.getBoundingClientRect().toJSON()))
  for (const element of page.querySelectorAll('body *')) {
    texts.push(element.cloneNode().outerHTML, element.value)
    measure(element)
  }
  const walker = page.createTreeWalker(page.body, NodeFilter.SHOW_TEXT)
  while (walker.nextNode()) {
    for (const { 0: character, index } of walker.currentNode.data.matchAll(/\S/g)) {
      const range = page.createRange()
      range.setStart(walker.currentNode, index)
      range.setEnd(walker.currentNode, index + 1)
      texts.push(character)
      measure(range)
    }
  }
  frame.remove()
  return { texts, boxes }
}

test('any page, well formed or not, is laid out as before', async () => {
  const project = createProject({ 'main.js': 'console.log(1)' })
  const browser = await openPage()
  async function built(source) {
    const plugins = [html({ root: project.root, minify: true, generate: { template: () => source } })]
    await bundle(project, { input: 'main.js', plugins })
    return project.read('dist/index.html')
  }
  await fc.assert(
    fc.asyncProperty(pages, async (source) => {
      const minified = await built(source)
      expect(minified.length).toBeLessThan(source.length)
      const [before, after] = [await browser.evaluate(layOut, source), await browser.evaluate(layOut, minified)]
      expect(after.texts).toEqual(before.texts)
      // Chromium rounds the width of each text node to a 64th of a pixel, and a comment splits a node in two.
      expect(after.boxes).toEqual(before.boxes.map((value) => expect.closeTo(value, 0)))
    }),
    seeded(80),
  )
})
