import { posix } from 'node:path'
import type { InternalModuleFormat } from 'rollup'
import { loadLexer } from '../syntax/lexer.ts'

/** A statement or expression in a rendered chunk that loads another module. */
export interface ImportSite {
  start: number
  end: number
  specifier: string
}

/** Comments, a shebang and directives, which must stay ahead of any statement. */
const PROLOGUE = /(?:\s+|#!.*|\/\/.*|\/\*[^]*?\*\/|(?:"[^"\n]*"|'[^'\n]*')(?:;|(?=\n)))*/y
const PARAMETERS = String.raw`\(?(?:function ?\([^()]*\)|\([^()]*\) ?=>) ?\{`

/** The start of the function that a format wraps a chunk's code in. */
const WRAPPERS: Partial<Record<InternalModuleFormat, RegExp>> = {
  amd: new RegExp(String.raw`^[\w$.]+\(.*?${PARAMETERS}`, 'm'),
  system: new RegExp(String.raw`^System\.register\(.*?${PARAMETERS}`, 'm'),
  iife: new RegExp(String.raw`^(?![ /*]).*?${PARAMETERS}`, 'm'),
  umd: new RegExp(String.raw`^\}.*?\(this, ?${PARAMETERS}`, 'm'),
}

/** The first place for a statement in the scope of a chunk's own code. */
export function bodyStart(code: string, format: InternalModuleFormat): number {
  const wrapper = WRAPPERS[format]?.exec(code)
  PROLOGUE.lastIndex = wrapper ? wrapper.index + wrapper[0].length : 0
  PROLOGUE.exec(code)
  return PROLOGUE.lastIndex
}

const LITERAL = String.raw`(?<quote>['"])(?<specifier>(?:\\.|[^\\\n])*?)\k<quote>`

function matchSites(code: string, pattern: RegExp): ImportSite[] {
  return [...code.matchAll(pattern)].map(({ 0: text, index, groups }) => ({
    start: index,
    end: index + text.length,
    specifier: groups!.specifier.replace(/\\(.)/g, '$1'),
  }))
}

const REQUIRE = new RegExp(String.raw`^(?:(?:var|let|const) [^=\n]+= (?:[\w$]+\()?)?require\(${LITERAL}\).*;$`, 'gm')

/** The import statements of an `es` chunk, or the `require` statements at the top level of a `cjs` one. */
export async function findStaticImports(code: string, format: InternalModuleFormat): Promise<ImportSite[]> {
  if (format !== 'es') return format === 'cjs' ? matchSites(code, REQUIRE) : []
  const [imports] = (await loadLexer()).parse(code)
  return imports.flatMap(({ type, specifier, importStart, importEnd }) =>
    type === 'static' || type === 'reexport-star'
      ? { start: importStart, end: importEnd + (code[importEnd] === ';' ? 1 : 0), specifier }
      : [],
  )
}

/** What the bundlers turn `import()` into. */
const LAZY_IMPORTS: Partial<Record<InternalModuleFormat, RegExp>> = {
  system: new RegExp(String.raw`\bmodule\.import\(${LITERAL}\)`, 'g'),
  amd: new RegExp(
    String.raw`new Promise\((?:function ?)?\(\w+, ?(?<reject>\w+)\) ?(?:\{|=>) ?require\(\[${LITERAL}\],.*?, ?\k<reject>\);? ?\}?\)`,
    'g',
  ),
  cjs: new RegExp(
    String.raw`Promise\.resolve\(\)\.then\((?:function ?\(\) ?\{ ?return|\(\) ?=>) ?require\(${LITERAL}\);? ?\}?\)`,
    'g',
  ),
}

/** The expressions that import a module lazily by a fixed name. */
export async function findLazyImports(code: string, format: InternalModuleFormat): Promise<ImportSite[]> {
  const pattern = LAZY_IMPORTS[format]
  const rewritten = pattern ? matchSites(code, pattern) : []
  if (format !== 'es' && format !== 'cjs') return rewritten
  const [imports] = (await loadLexer()).parse(code)
  const native = imports.flatMap(({ type, specifier, importStart, importEnd }) =>
    type === 'dynamic' && specifier ? { start: importStart, end: importEnd, specifier } : [],
  )
  return [...rewritten, ...native]
}

/** The chunk, among `names`, that a specifier in the chunk `host` stands for. AMD leaves the extension out. */
export function chunkAt(host: string, specifier: string, names: readonly string[]): string | undefined {
  if (!specifier.startsWith('.')) return undefined
  const path = posix.join(posix.dirname(host), specifier)
  return names.find((name) => name === path || name === `${path}.js`)
}
