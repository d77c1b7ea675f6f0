import fc from 'fast-check'
import postcss from 'postcss'
import { expect, test } from 'vitest'
import { hoistLeadingRules } from '../../../../plugins/css/output/hoist.ts'
import { seeded } from '../../../support/properties.ts'

const layer = fc.constantFrom('a', 'b', 'c', 'd')
const anImport = fc.oneof(
  fc.constantFrom('@import "x;y.css";', '@IMPORT url(//cdn/layer\\(z\\).css) print;', '@import\n  "layer(z).css";'),
  layer.map((name) => `@import url("f(1).css") layer(${name});`),
)
const rule = fc.oneof(
  fc.constantFrom('.é { content: "@import x;" }', '/* @import "no"; */', '.a {\r\n  top: 0 }'),
  layer.map((name) => `@layer ${name} { .a { top: 0 } }`),
)
const sheet = fc
  .tuple(
    fc.array(
      layer.map((name) => `@layer ${name};`),
      { maxLength: 1 },
    ),
    fc.array(anImport, { maxLength: 2 }),
    fc.array(rule, { maxLength: 3 }),
    fc.constantFrom('', '\n'),
  )
  .map(([layers, imports, rules, gap]) => [...layers, ...imports, ...rules].join(gap))

function describeCss(css) {
  const { nodes } = postcss.parse(css)
  const isImport = (node) => node.name?.toLowerCase() === 'import'
  const layersOf = (node) =>
    isImport(node) ? (/\) layer\((\w)\)/.exec(node.params)?.[1] ?? []) : node.name ? node.params.split(', ') : []
  return {
    imports: nodes.filter(isImport).map(String),
    layers: [...new Set(nodes.flatMap(layersOf))],
    rules: nodes.filter((node) => node.nodes).map(String),
    importsLead: nodes.findLastIndex(isImport) <= nodes.filter(isImport).length,
  }
}

test('hoisting keeps the order of imports, layers and rules, and each rule on its line', () => {
  const property = fc.property(fc.array(sheet, { minLength: 2, maxLength: 4 }), (texts) => {
    const { head, bodies } = hoistLeadingRules(texts)
    expect(describeCss(head + bodies.join('\n'))).toEqual({ ...describeCss(texts.join('\n')), importsLead: true })
    expect(bodies.map((css) => css.split('\n').length)).toEqual(texts.map((css) => css.split('\n').length))
  })
  fc.assert(property, seeded())
})
