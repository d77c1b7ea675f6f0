import { isIdentifierName } from '../../shared/syntax/parse.ts'
import { problem } from '../../shared/utils/errors.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { isPlainObject } from '../../shared/utils/objects.ts'
import type { JsonOptions } from './options.ts'

const STRINGIFY_FROM = 10_000
/** Bundlers recurse through a literal, and overflow on a deep one. */
const MAX_LITERAL_DEPTH = 100
const MAX_DEPTH = 2000

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null

function depthOf(value: unknown): number {
  let depth = 0
  for (let level = [value]; level.some(isObject); depth++) level = level.filter(isObject).flatMap(Object.values)
  return depth
}

/** In a literal, a plain `__proto__` key would set the prototype. */
const keyCode = (key: string): string => (key === '__proto__' ? '["__proto__"]' : jsString(key))

function literal(value: unknown): string {
  if (typeof value === 'string') return jsString(value)
  if (!isObject(value)) return Object.is(value, -0) ? '-0' : String(value)
  if (Array.isArray(value)) return `[${value.map(literal).join(',')}]`
  return `{${Object.entries(value)
    .map(([key, item]) => `${keyCode(key)}:${literal(item)}`)
    .join(',')}}`
}

/** The value as JSON, unless it holds a number that `JSON.stringify` would change. */
function exactJson(value: unknown): string | undefined {
  let isExact = true
  const text = JSON.stringify(value, (_key, item) => {
    if (typeof item === 'number' && (!Number.isFinite(item) || Object.is(item, -0))) isExact = false
    return item
  })
  return isExact ? text : undefined
}

function valueCode(value: unknown, stringify: boolean): string {
  const text = stringify && isObject(value) ? exactJson(value) : undefined
  return text ? `/* @__PURE__ */ JSON.parse(${jsString(text)})` : literal(value)
}

/** The module for a parsed file. Named exports and the default export share their values. */
export function jsonModule(
  value: unknown,
  { namedExports = true, stringify = 'auto' }: JsonOptions,
  file: string,
): string {
  const depth = depthOf(value)
  if (depth > MAX_DEPTH) {
    const cause = `The value is nested ${depth} levels deep, and the limit is ${MAX_DEPTH}.`
    throw problem({ code: 'JSON_TOO_DEEP', file, cause, remedy: 'Import it with ?raw, and call JSON.parse yourself.' })
  }
  const asText =
    depth > MAX_LITERAL_DEPTH || (stringify === 'auto' ? JSON.stringify(value).length >= STRINGIFY_FROM : stringify)
  if (!namedExports || !isPlainObject(value)) return `export default ${valueCode(value, asText)};\n`

  let exports = ''
  const members = Object.entries(value).map(([key, item], index) => {
    if (key === 'default' || !isIdentifierName(key)) return `${keyCode(key)}:${valueCode(item, asText)}`
    // A key may be a reserved word, or hide `JSON` or `Infinity`, so it is never a variable's name.
    exports += `const _${index} = ${valueCode(item, asText)};\nexport { _${index} as ${key} };\n`
    return `${keyCode(key)}:_${index}`
  })
  return `${exports}export default {${members.join(',')}};\n`
}
