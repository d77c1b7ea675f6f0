import { expect, test } from 'vitest'
import { spliceEdits } from '../../shared/utils/edits.ts'
import { attributePattern, attributesToQueries } from '../../shared/syntax/import-attributes.ts'

const rewrite = async (code) => spliceEdits(code, await attributesToQueries(code, { text: 'raw' }))

test.each([
  [`import a from './a' with { type: 'text' };`, `import a from "./a?raw";`],
  [`export { default } from "./a?v=1"with{"type":"text",}`, `export { default } from "./a?raw&v=1"`],
  [`import('./a', { with: { type: 'text' } },).then(f)`, `import("./a?raw").then(f)`],
])('%s becomes a query', async (code, expected) => {
  expect(code).toMatch(attributePattern('text'))
  expect(await rewrite(code)).toBe(expected)
})

test.each([
  `import a from './a' with { type: 'json' }`,
  `import a from 'https://example.test/a' with { type: 'text' }`,
  `import(name, { with: { type: 'text' } })`,
  `// import a from './a' with { type: 'text' }`,
])('%s stays', async (code) => {
  expect(await rewrite(code)).toBe(code)
})
