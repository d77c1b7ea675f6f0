/** A JavaScript string literal that is also safe inside an inline `<script>`. */
export const jsString = (text: string): string =>
  JSON.stringify(text).replace(
    /<(?=\/script|!--|script)|[\u2028\u2029]/gi,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )

const HTML_ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' }

/** Text for HTML content or a quoted attribute. */
export const escapeHtml = (text: string): string => text.replace(/[&<>"']/g, (character) => HTML_ENTITIES[character])

export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')

/** The text that a CSS string or URL stands for. */
export const unescapeCss = (text: string): string =>
  text.replace(/\\(?:([\da-f]{1,6})[ \t\n]?|\n|([^]))/gi, (_, hex?: string, character = '') => {
    if (!hex) return character
    const point = parseInt(hex, 16)
    return point && point <= 0x10ffff ? String.fromCodePoint(point) : '\ufffd'
  })
