import type { Resolver } from '../resolver/resolver.ts'
import { attempt } from '../utils/errors.ts'
import { lazyRequire } from '../utils/lazy.ts'
import { isFile } from '../utils/paths.ts'
import { readScript } from '../utils/text.ts'
import { namedExports, type ExportStyle } from './generate.ts'
import { NAMESPACE_EXPORT } from './runtime.ts'

const lexer = lazyRequire<typeof import('cjs-module-lexer')>('cjs-module-lexer')

const RESERVED = new Set(['default', '__esModule', NAMESPACE_EXPORT])

/** The names that Node would find on a CommonJS module without running it. There may be more. */
function lexedNamesOf(
  code: string,
  path: string,
  resolver: Resolver,
  isWanted?: RegExp,
  seen = new Set([path]),
): string[] {
  if (isWanted && !isWanted.test(code)) return []
  const lexed = attempt(() => lexer().parse(code))
  if (!lexed) return []
  const inherited = lexed.reexports.flatMap((specifier) => {
    const file = resolver.resolve(specifier, path, { isRequire: true, inline: true })?.id
    if (!file || seen.has(file) || !/\.c?js$/.test(file) || !isFile(file)) return []
    return lexedNamesOf(readScript(file), file, resolver, isWanted, seen.add(file))
  })
  return [...new Set([...lexed.exports, ...inherited])]
}

/** Only a file with this text can have the mark, or pass it on. Lexing a large one takes long. */
const MAY_MARK_ES_MODULE = /__esModule|module\.exports\s*=\s*require\b/

/** Whether a CommonJS module says that it was compiled from an ES module. */
export const marksEsModule = (code: string, path: string, resolver: Resolver): boolean =>
  code.includes('__esModule') || lexedNamesOf(code, path, resolver, MAY_MARK_ES_MODULE).includes('__esModule')

/** The lexed names that become named exports. */
export const exportNamesOf = (code: string, path: string, resolver: Resolver): string[] =>
  lexedNamesOf(code, path, resolver).filter((name) => !RESERVED.has(name))

export const lexedExports =
  (resolver: Resolver): ExportStyle =>
  (code, path) => ({ code: namedExports(exportNamesOf(code, path, resolver), '__commonJs.') })
