/** The export under which a converted module offers what `import * as` should see. */
export const NAMESPACE_EXPORT = '__commonJsNamespace'

export const RUNTIME_ID = '\0web:commonjs-runtime'

/** `default` is `module.exports`, unless the module was compiled from an ES module that has a default export. */
const INTEROP_CODE = `
export function __defaultOf(value) {
  return value && value.__esModule && 'default' in value ? value.default : value
}
export function __namespaceOf(value, defaultExport = __defaultOf(value)) {
  const namespace = Object.create(Object(value) === value ? value : null)
  for (const key of Object(value) === value ? Object.keys(value) : []) {
    if (key !== 'default') Object.defineProperty(namespace, key, { enumerable: true, get: () => value[key] })
  }
  Object.defineProperty(namespace, 'module.exports', { value })
  return Object.defineProperty(namespace, 'default', { enumerable: true, value: defaultExport })
}
`

/**
 * `__requireModule` is what `require` gives of an ES module. `__requireExternal` is for one that may be CommonJS in
 * disguise: it gives the default export, on which the other exports can be read too.
 */
export const RUNTIME_CODE = `${INTEROP_CODE}
const required = /* @__PURE__ */ new WeakMap()
export function __requireModule(namespace) {
  namespace = namespace.${NAMESPACE_EXPORT} || namespace
  if ('module.exports' in namespace) return namespace['module.exports']
  if (!required.has(namespace)) {
    const exports = Object.defineProperty({}, '__esModule', { value: true })
    for (const key of Object.keys(namespace)) {
      if (key !== '__esModule') Object.defineProperty(exports, key, { enumerable: true, get: () => namespace[key] })
    }
    required.set(namespace, exports)
  }
  return required.get(namespace)
}
export function __mergeExports(values) {
  const all = values.map(Object)
  const lists = (value, key) => Object.prototype.propertyIsEnumerable.call(value, key)
  const holderOf = (key) => all.find((value) => lists(value, key)) || all.find((value) => key in value) || all[0]
  const names = {}
  for (const value of all) for (const key of Object.keys(value)) names[key] = undefined
  return new Proxy(names, {
    get: (_, key) => holderOf(key)[key],
    set: (_, key, value) => Reflect.set(holderOf(key), key, value),
    getOwnPropertyDescriptor: (_, key) =>
      lists(names, key) ? { enumerable: true, configurable: true, get: () => holderOf(key)[key] } : undefined,
  })
}
const withNames = /* @__PURE__ */ new WeakMap()
export function __requireExternal(namespace) {
  namespace = namespace.${NAMESPACE_EXPORT} || namespace
  if ('module.exports' in namespace) return namespace['module.exports']
  if (!('default' in namespace)) return namespace
  const value = namespace.default
  if (Object(value) !== value || Object.keys(namespace).every((key) => key === 'default' || key in value)) return value
  if (!withNames.has(namespace)) {
    withNames.set(namespace, new Proxy(value, { get: (_, key) => (key in value ? value : namespace)[key] }))
  }
  return withNames.get(namespace)
}
export function __withInherited(value) {
  const all = {}
  const isShared = (holder) => holder === Object.prototype || holder === Function.prototype
  for (let holder = value; Object(holder) === holder && !isShared(holder); holder = Object.getPrototypeOf(holder)) {
    for (const key of Object.getOwnPropertyNames(holder)) {
      if (Object.prototype.hasOwnProperty.call(all, key)) continue
      const enumerable = Object.prototype.propertyIsEnumerable.call(value, key)
      Object.defineProperty(all, key, { enumerable, get: () => value[key] })
    }
  }
  return all
}
export function __thenFor(value, isNodeDefault) {
  const namespace = __namespaceOf(value, isNodeDefault ? value : undefined)
  return (resolve) => resolve(namespace)
}
export function __requireEmpty() {
  return {}
}
export function __hostRequire() {
  return typeof globalThis.require === 'function' ? globalThis.require : __requireMissing
}
function __requireMissing(name) {
  const message = 'Cannot find "' + name + '". A bundle can only require installed modules, by a fixed name.'
  throw Object.assign(new Error(message), { code: 'MODULE_NOT_FOUND' })
}
`
