import { isIdentifierName } from '../../../shared/syntax/parse.ts'
import { jsString } from '../../../shared/utils/escape.ts'
import type { LocalsConvention } from '../compile-options.ts'

const WORD = /\p{Lu}?[\p{Ll}\p{Lo}\p{M}]+|\p{Lu}+(?![\p{Ll}\p{Lo}])|\d*(?:1st|2nd|3rd|(?![123])\dth)(?![a-z\d])|\d+/gu

const camelCase = (name: string): string =>
  (name.match(WORD) ?? [name])
    .map((word, index) => word.toLowerCase().replace(/^./u, (first) => (index ? first.toUpperCase() : first)))
    .join('')

const withoutDashes = (name: string): string => name.replace(/-+(\w)/g, (_, letter: string) => letter.toUpperCase())

function keysOf(name: string, value: string, convention: LocalsConvention | undefined, file: string): string[] {
  if (!convention) return [name]
  if (typeof convention === 'function') return [convention(name, value, file)].flat()
  const converted = convention.startsWith('camelCase') ? camelCase(name) : withoutDashes(name)
  return convention.endsWith('Only') ? [converted] : [name, converted]
}

/** The exports under the keys that the convention gives. A key that the file itself has keeps its own value. */
export function applyConvention(
  exports: Map<string, string>,
  convention: LocalsConvention | undefined,
  file: string,
): Record<string, string> {
  const result = new Map<string, string>()
  for (const [name, value] of exports) {
    for (const key of keysOf(name, value, convention, file))
      if (key === name || !result.has(key)) result.set(key, value)
  }
  return Object.fromEntries(result)
}

/** Whether a key is also a named export. Reserved words are, since an export may be renamed. */
export const isNamedExport = (key: string): boolean => key !== 'default' && isIdentifierName(key)

/** A module with an object as its default export, and named exports that tree-shake. */
export function exportsCode(exports: Record<string, string>): string {
  const lines: string[] = []
  const properties = Object.entries(exports).map(([key, value], index) => {
    if (!isNamedExport(key)) return `${jsString(key)}: ${jsString(value)}`
    lines.push(`const _${index} = ${jsString(value)}; export { _${index} as ${key} };`)
    return `${key === '__proto__' ? '["__proto__"]' : key}: _${index}`
  })
  return [...lines, `export default { ${properties.join(', ')} };`].join('\n')
}
