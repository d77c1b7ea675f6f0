import type { Namespace } from './definition.ts'

/**
 * A module namespace object. Only a proxy can have data properties that change and yet refuse assignment.
 * Consoles and debuggers look past a proxy: they print `shown`.
 */
export function createNamespace(readers: Map<string, () => unknown>): { namespace: Namespace; shown: Namespace } {
  const shown: Namespace = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } })
  for (const name of readers.keys()) shown[name] = undefined
  Object.seal(shown)

  const describe = (target: Namespace, key: string | symbol): PropertyDescriptor | undefined => {
    const read = readers.get(key as string)
    return read
      ? { value: read(), writable: true, enumerable: true, configurable: false }
      : Reflect.getOwnPropertyDescriptor(target, key)
  }
  const namespace = new Proxy(shown, {
    get: (target, key) => (typeof key === 'symbol' ? Reflect.get(target, key) : readers.get(key)?.()),
    set: () => false,
    getOwnPropertyDescriptor: describe,
    defineProperty(target, key, wanted) {
      const current = describe(target, key) as Record<string, unknown> | undefined
      return (
        !!current &&
        Object.entries(wanted).every(([field, value]) => field in current && Object.is(current[field], value))
      )
    },
  })
  return { namespace, shown }
}
