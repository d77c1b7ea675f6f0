import { expect, test } from 'vitest'
import { handlerOf, wrapHook } from '../../shared/bundler/hooks.ts'

test('a wrapped hook keeps its order and filter, and is called with the same `this`', () => {
  const hook = {
    order: 'pre' as const,
    filter: { id: /a/ },
    handler(this: { name: string }, id: string) {
      return `${this.name}:${id}`
    },
  }
  const wrapped = wrapHook(hook, (next, id) => `[${next(id.toUpperCase())}]`)
  expect(wrapped).toMatchObject({ order: 'pre', filter: hook.filter })
  expect(handlerOf(wrapped).call({ name: 'context' }, 'a')).toBe('[context:A]')
})

test('where a plugin has no such hook, the wrapper runs alone', () => {
  const wrapped = wrapHook<(id: string) => string>(undefined, (next, id) => next(id) ?? 'alone')
  expect(wrapped('a')).toBe('alone')
})
