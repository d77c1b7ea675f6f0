type Key = string | symbol

/**
 * A plugin, or a hook, with some `members` replaced and the others passed through `change`. It is no copy, because plugins
 * add and remove their own hooks and filters as late as in `options`, and Rolldown knows its native plugins by their class.
 */
export function viewOf<T extends object>(
  source: T,
  members: Partial<T>,
  change: (key: Key, value: any) => unknown = (_key, value) => value,
): T {
  const isReplaced = (key: Key): boolean => Object.hasOwn(members, key)
  const get = (key: Key): unknown => (isReplaced(key) ? members[key as keyof T] : change(key, Reflect.get(source, key)))
  // The target is a blank, since a proxy may not change what a frozen object holds.
  return new Proxy({} as T, {
    get: (_, key) => get(key),
    set: (_, key, value) => Reflect.set(isReplaced(key) ? members : source, key, value),
    deleteProperty: (_, key) => Reflect.deleteProperty(members, key) && Reflect.deleteProperty(source, key),
    has: (_, key) => isReplaced(key) || key in source,
    ownKeys: () => [...new Set([...Reflect.ownKeys(source), ...Object.keys(members)])],
    getPrototypeOf: () => Reflect.getPrototypeOf(source),
    getOwnPropertyDescriptor: (_, key) =>
      isReplaced(key) || Object.hasOwn(source, key)
        ? { value: get(key), writable: true, enumerable: true, configurable: true }
        : undefined,
  })
}
