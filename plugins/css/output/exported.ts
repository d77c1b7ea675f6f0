import type { StyleMeta } from '../../../shared/contracts.ts'
import type { Edit } from '../../../shared/utils/edits.ts'
import { shortHash } from '../../../shared/utils/hash.ts'

const EXPORTED_MARKER = '__WEB_CSS_EXPORT__'

export const exportKeyOf = ({ use, css }: StyleMeta): string => shortHash(`${use}:${css}`, 16)

/**
 * An expression for an exported stylesheet: its URL for `use: 'url'`, else its text. `style` must be in the module's
 * `meta`, where rendering finds it. It is a pure call, so that a bundler can drop it but cannot fold it. It names
 * `URL`, which the rendered code may use, so that the bundler renames any variable that would hide it.
 */
export const exportedStyleCode = (style: StyleMeta): string =>
  `/* @__PURE__ */ ${EXPORTED_MARKER}("${exportKeyOf(style)}", URL)`

const EXPORTED_CALL = new RegExp(
  String.raw`(?:/\* @__PURE__ \*/ ?)?${EXPORTED_MARKER}\(["'\x60](\w+)["'\x60], ?URL\)`,
  'g',
)

/** Puts the rendered expressions, which are given by key, in the place of those calls. */
export const exportedEdits = (code: string, expressions: ReadonlyMap<string, string>): Edit[] =>
  [...code.matchAll(EXPORTED_CALL)].flatMap(({ 0: call, 1: key, index }) =>
    expressions.has(key) ? { start: index, end: index + call.length, text: expressions.get(key)! } : [],
  )
