import type { OutputBundle, OutputChunk } from 'rollup'
import { postOrder } from '../../shared/utils/post-order.ts'

/** The chunks that scripts can come to import, and the stylesheets that their lazy imports wait for. */
export function filesLoadedBy(
  scripts: string[],
  bundle: OutputBundle,
  lazyStylesheetsOf: (chunk: OutputChunk) => readonly string[],
): Set<string> {
  const chunksNamed = (names: string[]): OutputChunk[] =>
    names.map((name) => bundle[name]).filter((file) => file?.type === 'chunk')
  const importsOf = (chunk: OutputChunk): OutputChunk[] => chunksNamed([...chunk.imports, ...chunk.dynamicImports])
  const entries = chunksNamed(scripts)
  const imported = postOrder(entries.flatMap(importsOf), importsOf)
  return new Set([...imported.map((chunk) => chunk.fileName), ...[...entries, ...imported].flatMap(lazyStylesheetsOf)])
}
