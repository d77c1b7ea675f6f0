import { posix } from 'node:path'
import type { NormalizedOutputOptions, OutputBundle } from 'rollup'
import { REMOVED_STYLE } from '../../shared/chunks/lazy-loader.ts'
import { chunkNeeds } from '../../shared/chunks/needs.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { escapeRegExp } from '../../shared/utils/escape.ts'
import { encodePath } from '../../shared/utils/urls.ts'

/** A plugin may take a stylesheet out of the bundle, to put its text in a script. No lazy import may wait for it then. */
export function skipRemovedStyles(
  plugins: readonly Plugin[],
  output: NormalizedOutputOptions,
  bundle: OutputBundle,
): void {
  for (const chunk of Object.values(bundle)) {
    if (chunk.type !== 'chunk' || !chunk.dynamicImports.length) continue
    for (const fileName of new Set(chunkNeeds(plugins, output, chunk).lazyStylesheets)) {
      if (bundle[fileName] || !fileName.endsWith('.css')) continue
      const stem = escapeRegExp(encodePath(posix.basename(fileName, '.css')))
      chunk.code = chunk.code.replace(new RegExp(`(?<=[/"'\`]${stem})\\.css(?=[?"'\`])`, 'g'), REMOVED_STYLE)
    }
  }
}
