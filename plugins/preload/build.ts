import { posix } from 'node:path'
import type { NormalizedOutputOptions, OutputBundle } from 'rollup'
import { chunkGraph } from '../../shared/chunks/graph.ts'
import { lazyImportEdits } from '../../shared/chunks/lazy-imports.ts'
import { REMOVED_STYLE } from '../../shared/chunks/lazy-loader.ts'
import { chunkNeeds } from '../../shared/chunks/needs.ts'
import { resolveFileSettings, type FileSettings } from '../../shared/files/settings.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { applyEdits } from '../../shared/utils/edits.ts'
import { escapeRegExp } from '../../shared/utils/escape.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { encodePath } from '../../shared/utils/urls.ts'
import type { PreloadOptions } from './options.ts'
import { POLYFILL, polyfillHooks } from './polyfill.ts'

/** A plugin may take a stylesheet out of the bundle, to put its text in a script. No lazy import may wait for it then. */
function skipRemovedStyles(plugins: readonly Plugin[], output: NormalizedOutputOptions, bundle: OutputBundle): void {
  for (const chunk of Object.values(bundle)) {
    if (chunk.type !== 'chunk') continue
    for (const fileName of new Set(chunkNeeds(plugins, output, chunk).lazyStylesheets)) {
      if (bundle[fileName] || !fileName.endsWith('.css')) continue
      const stem = escapeRegExp(encodePath(posix.basename(fileName, '.css')))
      chunk.code = chunk.code.replace(new RegExp(`(?<=[/"'\`]${stem})\\.css(?=[?"'\`])`, 'g'), REMOVED_STYLE)
    }
  }
}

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
