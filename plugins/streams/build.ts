import type { RenderedChunk } from 'rollup'
import { FOREIGN_REQUEST, pathOf } from '../../shared/bundler/ids.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import { urlExpression } from '../../shared/files/url-expression.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { applyEdits } from '../../shared/utils/edits.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import type { StreamsOptions } from './options.ts'
import { importIfLacking, insertFirst, polyfillScript, runIfLacking, USES_STREAMS } from './polyfill.ts'

/** It works on chunks, because only then are the format and the code that survived tree-shaking known. */
export function streamsBuild(options: StreamsOptions): Plugin {
  let settings = resolveFileSettings(options)
  const isHandled = createPathFilter(options)
  const usesStreams = ({ modules }: RenderedChunk): boolean =>
    Object.entries(modules).some(
      ([id, { code }]) => code && USES_STREAMS.test(code) && !FOREIGN_REQUEST.test(id) && isHandled(pathOf(id)),
    )

  return {
    name: 'web:streams',
    buildStart({ plugins }) {
      settings = resolveFileSettings(options, plugins)
    },
    renderChunk(code, chunk, { format, sourcemap }) {
      if (settings.consumer === 'server' || !USES_STREAMS.test(code) || !usesStreams(chunk)) return null
      const withFirst = (text: string): ReturnType<typeof applyEdits> =>
        applyEdits(code, [insertFirst(code, text)], Boolean(sourcemap))
      // Only a module can wait for a download. A worker's own build may be for a worklet, which cannot import at all.
      if (options.inline || format !== 'es' || settings.worker || settings.library) return withFirst(runIfLacking())
      const fileName = this.getFileName(
        this.emitFile({ type: 'asset', name: 'streams-polyfill.js', source: polyfillScript() }),
      )
      return withFirst(
        importIfLacking(urlExpression({ fileName, type: 'asset', hostId: chunk.fileName }, format, settings)),
      )
    },
  }
}
