import { shortHash } from '../../../shared/hash.ts'
import type { StyleMeta } from '../meta.ts'

export const EXPORTED_MARKER = '__WEB_CSS_EXPORT__'

export const exportKeyOf = ({ use, css }: StyleMeta): string => shortHash(`${use}:${css}`, 16)

/**
 * An expression for an exported stylesheet: its URL for `use: 'url'`, else its text. `style` must be in the module's
 * `meta`, where rendering finds it. It is a pure call, so that a bundler can drop it but cannot fold it.
 */
export const exportedStyleCode = (style: StyleMeta): string =>
  `/* @__PURE__ */ ${EXPORTED_MARKER}("${exportKeyOf(style)}")`
