import type { Edit } from '../../../shared/utils/edits.ts'
import type { ModuleNames } from '../compile/job.ts'
import type { Statement } from '../compile/scan.ts'
import type { Scoping } from './scoping.ts'

const NAME = String.raw`-?[a-z_][\w-]*`
const ATTRIBUTE = String.raw`\[${NAME}(?:[~|^$*]?=(?:${NAME}|"[\w -]*"|'[\w -]*'))?\]`
const SELECTOR_PART = new RegExp(String.raw`([.#])(${NAME})|::?${NAME}\(?|${ATTRIBUTE}|[\w-]+|[ \t\n>+~*&,)]`, 'giy')
/** What scoping gives a meaning to, and commas or brackets with nothing beside them. */
const SPECIAL_SELECTOR = /:(?:global|local|import|export)|[(,]\s*(?:[),]|$)|^,/i
const SPECIAL_DECLARATION = /^(?:compose|[\w-]*animation)|:local/i
const PLAIN_AT_RULE = /^@(?:media|supports|container|layer|starting-style|font-face)[\s(]/
const PLAIN_NAME = new RegExp(`^${NAME}$`, 'i')

/**
 * Scopes a module that has only ordinary classes and ids, which most have, without loading PostCSS. The result is that
 * of `scopeTree`. For any other module it gives nothing.
 */
export function scopeQuickly(
  statements: Statement[],
  scoping: Scoping,
): { edits: Edit[]; names: ModuleNames } | undefined {
  if (scoping.mode !== 'local') return undefined
  const found: Edit[] = []
  for (const { start, text, opensBlock } of statements) {
    if (text.startsWith('@')) {
      if (!PLAIN_AT_RULE.test(text)) return undefined
    } else if (!opensBlock) {
      if (SPECIAL_DECLARATION.test(text)) return undefined
    } else if (SPECIAL_SELECTOR.test(text) || !findNames(text, start, found)) return undefined
  }
  const exports = new Map<string, string>()
  for (const { text: name } of found) if (!exports.has(name)) exports.set(name, scoping.scopedName(name))
  if (![...exports.values()].every((name) => PLAIN_NAME.test(name))) return undefined
  return { edits: found.map((edit) => ({ ...edit, text: exports.get(edit.text)! })), names: { exports, imports: [] } }
}

/** Adds a selector's classes and ids to `found`, and says whether all of it was understood. */
function findNames(selector: string, offset: number, found: Edit[]): boolean {
  let end = 0
  for (const { 0: part, 2: name, index } of selector.matchAll(SELECTOR_PART)) {
    end = index + part.length
    if (name) found.push({ start: offset + index + 1, end: offset + end, text: name })
  }
  return end === selector.length
}
