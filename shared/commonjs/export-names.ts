import type { Resolver } from '../resolver/resolver.ts'
import { attempt } from '../utils/errors.ts'
import { escapeRegExp } from '../utils/escape.ts'
import { lazyRequire } from '../utils/lazy.ts'
import { isFile } from '../utils/paths.ts'
import { readScript } from '../utils/text.ts'
import { namedExports, type ExportStyle } from './generate.ts'
import { NAMESPACE_EXPORT } from './runtime.ts'

const lexer = lazyRequire<typeof import('cjs-module-lexer')>('cjs-module-lexer')

const RESERVED = new Set(['default', '__esModule', NAMESPACE_EXPORT])

function requiredFile(specifier: string, importer: string, resolver: Resolver): string | undefined {
  const file = resolver.resolve(specifier, importer, { isRequire: true, inline: true })?.id
  return file && /\.c?js$/.test(file) && isFile(file) ? file : undefined
}

/** The names that Node would find on a CommonJS module without running it. There may be more. */
function lexedNamesOf(code: string, path: string, resolver: Resolver, seen = new Set([path])): string[] {
  const lexed = attempt(() => lexer().parse(code))
  if (!lexed) return []
  const inherited = lexed.reexports.flatMap((specifier) => {
    const file = requiredFile(specifier, path, resolver)
    return file && !seen.has(file) ? lexedNamesOf(readScript(file), file, resolver, seen.add(file)) : []
  })
  return [...new Set([...lexed.exports, ...inherited])]
}

/** A `require` whose result is assigned to a name, or is an operand or an argument. */
const USED_REQUIRE = /(?:(?<![\w$])([\w$]+)\s*=|[?:|(,])\s*require\s*\(\s*['"]([^'"\n]+)/g

/** `false` means that neither the file, nor one whose exports it may pass on, sets `__esModule`. */
export function mayMarkEsModule(code: string, path: string, resolver: Resolver, seen = new Set([path])): boolean {
  if (code.includes('__esModule')) return true
  if (!code.includes('require') || !/\bmodule\s*[.[]/.test(code)) return false
  const isPassedOn = (name?: string): boolean =>
    !name || name === 'exports' || new RegExp(`\\bexports\\s*=\\s*${escapeRegExp(name)}(?![\\w$])`).test(code)
  return [...code.matchAll(USED_REQUIRE)].some(([, name, specifier]) => {
    const file = isPassedOn(name) && requiredFile(specifier, path, resolver)
    return file && !seen.has(file) && mayMarkEsModule(readScript(file), file, resolver, seen.add(file))
  })
}

/** The lexed names that become named exports. */
export const exportNamesOf = (code: string, path: string, resolver: Resolver): string[] =>
  lexedNamesOf(code, path, resolver).filter((name) => !RESERVED.has(name))

export const lexedExports =
  (resolver: Resolver): ExportStyle =>
  (code, path, isNodeDefault) => ({
    code: namedExports(exportNamesOf(code, path, resolver), '__commonJs.', isNodeDefault),
  })
