import fc from 'fast-check'
import { expect, test } from 'vitest'
import { mergeConfig, withDefaults } from '../../shared/utils/merge-config.ts'
import { seeded } from '../support/properties.ts'

test('merging changes neither config, and an empty one changes nothing', () => {
  const key = fc.constantFrom('build', 'css', 'define', 'plugins')
  const { config } = fc.letrec((tie) => ({
    config: fc.dictionary(key, fc.oneof({ maxDepth: 3 }, fc.nat(), fc.array(fc.nat()), tie('config')), {
      noNullPrototype: true,
    }),
  }))
  fc.assert(
    fc.property(config, config, (base, overrides) => {
      const before = structuredClone([base, overrides])
      mergeConfig(base, overrides)
      expect([base, overrides]).toEqual(before)
      expect([mergeConfig(base, {}), mergeConfig({}, base)]).toEqual([base, base])
    }),
    seeded(),
  )
})

test('null overrides only server.watch, and the plugins of workers are joined', () => {
  const base = { base: '/a/', server: { watch: {} }, worker: { plugins: () => [1] } }
  const merged = mergeConfig(base, { base: null, server: { watch: null }, worker: { plugins: () => [2] } })
  expect([merged.base, merged.server.watch, merged.worker.plugins()]).toEqual(['/a/', null, [1, 2]])
  expect(() => mergeConfig(() => ({}), {})).toThrow('cannot merge a config function')
})

test('an option replaces a default list, and undefined replaces nothing', () => {
  const defaults = { list: [1], deep: { a: 1, b: 2 } }
  expect(withDefaults(defaults, { list: [2], deep: { a: undefined, b: null } })).toEqual({
    list: [2],
    deep: { a: 1, b: null },
  })
})
