import { chunkGraph } from '../../shared/chunks/graph.ts'
import { lazyImportEdits } from '../../shared/chunks/lazy-imports.ts'
import { resolveFileSettings, type FileSettings } from '../../shared/files/settings.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { applyEdits } from '../../shared/utils/edits.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import type { PreloadOptions } from './options.ts'
import { POLYFILL, polyfillHooks } from './polyfill.ts'
import { skipRemovedStyles } from './removed-styles.ts'

export function preloadBuild(options: PreloadOptions): Plugin {
  const isIncluded = createPathFilter(options)
  const preloading = { scripts: options.modulePreload ?? true, resolveDependencies: options.resolveDependencies }
  let plugins: readonly Plugin[] = []
  let settings: FileSettings

  return {
    name: 'web:preload',
    ...polyfillHooks(options.consumer === 'server' ? '' : POLYFILL),
    buildStart(input) {
      plugins = input.plugins
      settings = resolveFileSettings(options, plugins)
    },
    async renderChunk(code, chunk, output, meta) {
      if (!chunk.dynamicImports.length) return null
      const rendering = { code, chunk, output, graph: chunkGraph(meta.chunks), plugins, settings }
      // A library leaves preloading to the app that bundles it.
      const isWanted = !settings.library && chunk.moduleIds.some(isIncluded)
      const edits = await lazyImportEdits(rendering, isWanted ? preloading : undefined)
      return applyEdits(code, edits, Boolean(output.sourcemap))
    },
    generateBundle: {
      order: 'post',
      handler(output, bundle) {
        if (settings.consumer === 'client') skipRemovedStyles(plugins, output, bundle)
      },
    },
  }
}
