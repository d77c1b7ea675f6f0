import type MagicString from 'magic-string'
import type { ExistingRawSourceMap } from 'rollup'
import { once } from './lazy.ts'

/** Replaces `start` up to `end` with `text`. Equal offsets insert. */
export interface Edit {
  start: number
  end: number
  text: string
}

export interface EditedCode {
  code: string
  map: ExistingRawSourceMap | { mappings: '' }
}

export const insertAt = (offset: number, text: string): Edit => ({ start: offset, end: offset, text })

/** Inserts ahead of all code. A `#!` line must stay the first. */
export const insertAtTop = (code: string, text: string): Edit =>
  insertAt(code.startsWith('#!') ? code.indexOf('\n') + 1 : 0, text)

const loadMagicString = once(async (): Promise<typeof MagicString> => (await import('magic-string')).default)

/** Applies edits that don't overlap, and gives what `transform` and `renderChunk` return. No edits give `null`. */
export async function applyEdits(code: string, edits: Edit[], sourcemap = true): Promise<EditedCode | null> {
  if (!edits.length) return null
  if (!sourcemap) return { code: spliceEdits(code, edits), map: { mappings: '' } }
  return editWithMap(new (await loadMagicString())(code), edits)
}

/** The same for a caller that cannot wait, and so brings its own `MagicString`. */
export function editWithMap(edited: MagicString, edits: Edit[]): { code: string; map: ExistingRawSourceMap } {
  for (const { start, end, text } of edits) {
    if (start === end) edited.appendLeft(start, text)
    else edited.update(start, end, text)
  }
  return { code: edited.toString(), map: edited.generateMap({ hires: 'boundary' }) as ExistingRawSourceMap }
}

/** Applies edits that don't overlap, with no source map. */
export function spliceEdits(code: string, edits: Edit[]): string {
  let result = ''
  let position = 0
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    result += code.slice(position, start) + text
    position = end
  }
  return result + code.slice(position)
}
