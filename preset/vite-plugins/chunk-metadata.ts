import type { NormalizedOutputOptions, OutputBundle, RenderedChunk, RollupOutput } from 'rollup'
import { chunkMetadata } from '../../shared/chunks/needs.ts'
import type { Plugin } from '../../shared/types/plugin.ts'

/**
 * Puts `viteMetadata` on the chunks among a hook's parameters. It is done for each call, because Rolldown gives each
 * call objects of its own.
 */
export function addChunkMetadata(hook: string, parameters: unknown[], plugins: readonly Plugin[]): void {
  const attach = (output: unknown, chunk: RenderedChunk): void => {
    if ('viteMetadata' in chunk) return
    Object.assign(chunk, { viteMetadata: chunkMetadata(plugins, output as NormalizedOutputOptions, chunk) })
  }
  if (hook === 'renderChunk') attach(parameters[2], parameters[1] as RenderedChunk)
  if (hook !== 'generateBundle' && hook !== 'writeBundle') return
  for (const file of Object.values(parameters[1] as OutputBundle))
    if (file.type === 'chunk') attach(parameters[0], file)
}

/** Puts `viteMetadata` on the chunks that `build()` returns. `addTo` takes the output that was rendered last. */
export function resultMetadata(plugins: readonly Plugin[]): {
  plugin: Plugin
  addTo(result: RollupOutput): RollupOutput
} {
  let rendered: NormalizedOutputOptions
  return {
    plugin: { name: 'web:result-metadata', renderStart: (output) => void (rendered = output) },
    addTo(result) {
      addChunkMetadata('writeBundle', [rendered, result.output], plugins)
      return result
    },
  }
}
