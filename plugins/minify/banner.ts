import type { NormalizedOutputOptions, RenderedChunk } from 'rollup'
import { applyEdits, insertAt } from '../../shared/utils/edits.ts'
import type { Pass } from './job.ts'

export const isOnlyComments = (text: string): boolean =>
  /\S/.test(text) && !text.replace(/\/\*[^]*?\*\/|\/\/.*/g, '').trim()

/** Puts the comment of `output.banner` back at the top of a chunk, if the minifier has removed it. */
export async function restoreBanner(
  code: string,
  chunk: RenderedChunk,
  output: NormalizedOutputOptions,
): Promise<Pass[]> {
  const banner = (await output.banner(chunk)).trim()
  if (!isOnlyComments(banner) || code.includes(banner)) return []
  const at = /^#!.*\n/.exec(code)?.[0].length ?? 0
  return [(await applyEdits(code, [insertAt(at, `${banner}\n`)], Boolean(output.sourcemap)))!]
}
