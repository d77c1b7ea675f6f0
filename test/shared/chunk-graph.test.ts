import { expect, test } from 'vitest'
import { chunkGraph } from '../../shared/chunks/graph.ts'
import { postOrder } from '../../shared/utils/post-order.ts'

const chunk = (imports = [], dynamicImports = [], isEntry = false) => ({ imports, dynamicImports, isEntry })

test('a chunk counts as loaded only if every way to a lazy chunk loads it', () => {
  const graph = chunkGraph({
    one: chunk(['common', 'extra', 'an-external'], ['route'], true),
    two: chunk(['common'], ['between'], true),
    common: chunk(),
    extra: chunk(),
    between: chunk([], ['route']),
    route: chunk([], ['deep']),
    deep: chunk([], ['route', 'one']),
  })
  expect(graph.roots).toEqual(['one', 'two', 'route', 'between', 'deep'])
  expect(graph.closure('one')).toEqual(['common', 'extra', 'one'])
  expect(['one', 'between', 'route', 'deep'].map((name) => [...graph.loadedBefore(name)])).toEqual([
    [],
    ['common', 'two'],
    ['common'],
    ['common', 'route'],
  ])
})

test('a cycle of imports may be deeper than the call stack', () => {
  const order = postOrder([0], (node) => [(node + 1) % 100_000])
  expect([order.length, order[0], order.at(-1)]).toEqual([100_000, 99_999, 0])
})
