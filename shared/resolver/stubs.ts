import { createRequire } from 'node:module'
import { jsString } from '../utils/escape.ts'

/** Stubs: generated modules that replace one which is not there, such as a Node built-in in a browser. */
export const STUB_ID = /^\0web:absent\//

const PREFIX = '\0web:absent/'

/** What a `browser` field's `false` gives, and a dependency's import of a Node built-in: feature tests come out false. */
export const EMPTY_MODULE = `${PREFIX}empty.cjs`

/** A Node built-in as the project's browser code sees it: it loads, and throws when it is used. */
export const builtinStub = (name: string): string => `${PREFIX}builtin/${name.replace(/^node:/, '')}.mjs`

/** The built-in that a stub replaces, without `node:`. */
export const builtinOf = (id: string): string | undefined => /^\0web:absent\/builtin\/(.*)\.mjs$/.exec(id)?.[1]

/** An optional peer dependency that is not installed: it throws when it loads, which its importer expects. */
export const peerStub = (name: string, dependent: string): string => `${PREFIX}peer/${dependent}/+/${name}.cjs`

export const isCommonJsStub = (id: string): boolean => STUB_ID.test(id) && id.endsWith('.cjs')

function builtinCode(name: string): string {
  const start = jsString(`"node:${name}" is built into Node, and browsers do not have it. The code tried to use "`)
  const names = Object.keys(createRequire(import.meta.url)(`node:${name}`)).filter((key) => key !== 'default')
  return [
    // No export starts with `$`, so these two clash with none.
    `const $fail = (key) => { throw new Error(${start} + key + '".') }`,
    `const $absent = (key) => function () { $fail(key) }`,
    `export default /* @__PURE__ */ new Proxy({}, { get: (_, key) => typeof key === 'string' && key !== 'then' ? $fail(key) : undefined })`,
    ...names.map((key) => `export const ${key} = /* @__PURE__ */ $absent(${jsString(key)})`),
  ].join('\n')
}

export function stubCode(id: string): string {
  const [, kind, subject] = /^(\w+)\/?(.*)\.[cm]js$/s.exec(id.slice(PREFIX.length)) ?? []
  if (kind === 'builtin') return builtinCode(subject)
  if (kind !== 'peer') return 'module.exports = {}'
  const [dependent, name] = subject.split('/+/')
  const message = `"${dependent}" needs its optional peer dependency "${name}" for this. Install it.`
  return `module.exports = {}\nthrow Object.assign(new Error(${jsString(message)}), { code: 'MODULE_NOT_FOUND' })`
}
