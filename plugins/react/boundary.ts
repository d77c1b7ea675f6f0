import type { Export } from 'es-module-lexer'
import type { ExistingRawSourceMap } from 'rollup'
import { pathOf } from '../../shared/bundler/ids.ts'
import { loadLexer } from '../../shared/syntax/lexer.ts'
import { jsString } from '../../shared/utils/escape.ts'

export const RUNTIME_URL = '/@react-refresh'

export const MARK = /\$Refresh(?:Reg|Sig)\$\(/
export const CLASS_COMPONENT = /\bextends\s+(?:[\w$]+\.)?(?:Pure)?Component\b/

/** Adds the calls that register components and hooks, unless `transpile` has. */
export async function markComponents(
  code: string,
  id: string,
): Promise<{ code: string; map: ExistingRawSourceMap | null }> {
  if (MARK.test(code)) return { code, map: null }
  const { transformSync } = await import('oxc-transform')
  const marked = transformSync(pathOf(id), code, { lang: 'jsx', jsx: { refresh: true }, sourcemap: true })
  return !marked.errors.length && MARK.test(marked.code)
    ? { code: marked.code, map: marked.map as ExistingRawSourceMap }
    : { code, map: null }
}

function localNameOf(code: string, exported: Export): string | undefined {
  if (exported.type !== 'direct') return undefined
  return (
    exported.localName ??
    /^default\s+([\w$]+)\s*(?:;|=(?![=>]))/.exec(code.slice(exported.start, exported.start + 200))?.[1]
  )
}

/** Code that names the module's exports `$RefreshExports$`. A module imports itself only if an export has no local name. */
export async function exportsCode(code: string, id: string): Promise<string> {
  const [imports, exports] = (await loadLexer()).parse(code)
  const locals = exports.map((exported) => localNameOf(code, exported))
  if (locals.includes(undefined) || imports.some(({ type }) => type === 'reexport-star')) {
    return `import * as $RefreshExports$ from ${jsString(id)};`
  }
  const members = exports.map((exported, index) => `${jsString((exported as { name: string }).name)}: ${locals[index]}`)
  return `const $RefreshExports$ = { ${members.join(', ')} };`
}

/** What follows a module's code. Imports and functions are hoisted, so no line of the module moves. */
export async function refreshFooter(code: string, id: string): Promise<string> {
  const hasComponents = code.includes('$RefreshReg$(') || CLASS_COMPONENT.test(code)
  if (!hasComponents && !MARK.test(code)) return ''
  const key = jsString(id)
  const marks = `
import { createSignature as $RefreshSig$, register as $RefreshAdd$, acceptor as $RefreshAcceptor$ } from "${RUNTIME_URL}";
function $RefreshReg$(type, name) { $RefreshAdd$(type, ${key} + " " + name); }`
  if (!hasComponents) return marks
  return `${marks}
${await exportsCode(code, id)}
import.meta.hot.accept($RefreshAcceptor$(${key}, $RefreshExports$, import.meta.hot));`
}
