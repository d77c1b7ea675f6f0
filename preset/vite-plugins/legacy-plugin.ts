/**
 * `@vitejs/plugin-legacy` adds an output, runs Babel on its chunks, builds the polyfills and adds both to the pages. The
 * rest it leaves to Vite. Here its outputs get a mark, by which the features know to do that rest.
 */
import type { NormalizedOutputOptions, OutputOptions, PluginContext } from 'rollup'
import { handlerOf, wrapHook } from '../../shared/bundler/hooks.ts'
import { asLegacyOutput, isLegacyOutput } from '../../shared/bundler/legacy-output.ts'
import { bodyStart } from '../../shared/chunks/code.ts'
import type { Plugin, ResolvedConfig } from '../../shared/types/index.ts'
import { applyEdits, insertAt } from '../../shared/utils/edits.ts'
import { problem } from '../../shared/utils/errors.ts'
import { toArray } from '../../shared/utils/objects.ts'
import type { Target } from '../../shared/utils/targets.ts'
import { viewOf } from './plugin-view.ts'

const POST_PROCESS = 'vite:legacy-post-process'

/** The plugin states Rolldown's `minify` where it wants Oxc. Our own minifier does that job, on either bundler. */
type StatedOutput = OutputOptions & { minify?: boolean | { compress?: { target?: Target } } }

const marked = ({ minify, ...output }: StatedOutput): OutputOptions =>
  asLegacyOutput(output, { minifier: minify ? 'oxc' : 'terser' })

/** The plugin puts a legacy output for each of the user's at the head of the list. */
function markOutputs({ build }: ResolvedConfig, before: unknown): void {
  if (build.rollupOptions.output === before) return
  const outputs = toArray(build.rollupOptions.output)
  const count = Array.isArray(before) ? before.length : 1
  if (build.bundler === 'rolldown' && outputs[0]?.format === 'system') {
    throw problem({
      code: 'LEGACY_NEEDS_ROLLUP',
      cause: 'This version of @vitejs/plugin-legacy needs the format "system", which Rolldown does not have.',
      remedy: 'Install version 8 of the plugin, or set build.bundler to "rollup".',
    })
  }
  build.rollupOptions.output = outputs.map((output, index) => (index < count ? marked(output) : output))
}

/** The code that features add to chunks uses `globalThis`, which is younger than the browsers that the plugin is for. */
const GLOBAL_THIS = 'typeof globalThis == "undefined" && (self.globalThis = self);\n'

const globalThisPlugin = (): Plugin => ({
  name: 'web:legacy-global-this',
  enforce: 'post',
  applyToEnvironment: ({ config }) => config.consumer === 'client',
  renderChunk: {
    order: 'post',
    handler: (code, _chunk, { sourcemap }) =>
      code.includes('globalThis')
        ? applyEdits(code, [insertAt(bodyStart(code, 'es'), GLOBAL_THIS)], Boolean(sourcemap))
        : null,
  },
})

function adaptPostProcess(plugin: Plugin): Plugin[] {
  // Rollup's CLI and watcher render all outputs at once, but a modern page needs the names of the legacy chunks.
  const rendering = new Map<NormalizedOutputOptions, { done: Promise<void>; finish(): void }>()
  const companion: Plugin = {
    name: 'web:legacy',
    enforce: 'post',
    buildStart: () => rendering.clear(),
    renderStart(output) {
      if (!isLegacyOutput(output)) return
      let finish!: () => void
      rendering.set(output, { done: new Promise((resolve) => (finish = resolve)), finish })
    },
    applyToEnvironment: ({ config }) => config.consumer === 'client',
    generateBundle: {
      order: 'pre',
      async handler(output) {
        if (!isLegacyOutput(output)) await Promise.all([...rendering.values()].map(({ done }) => done))
      },
    },
  }
  const adapted = viewOf(plugin, {
    configResolved(config) {
      const before = config.build.rollupOptions.output
      const result = handlerOf(plugin.configResolved!).call(this, config)
      markOutputs(config, before)
      return result
    },
    // Babel has to see the code that the last features add, such as the loader of lazy imports. Only minifying follows.
    renderChunk: { order: 'post', handler: handlerOf(plugin.renderChunk!) },
    generateBundle: wrapHook(plugin.generateBundle, async (next, output, bundle, isWrite) => {
      await next(output, bundle, isWrite)
      rendering.get(output)?.finish()
    }),
  })
  return [adapted, companion, globalThisPlugin()]
}

/** Back ends look the polyfills up in the manifest by this. */
const POLYFILLS = { name: 'polyfills', facadeModuleId: '\0vite/legacy-polyfills', isEntry: true }

/** Rollup forgets what a ready-made chunk stands for. Version 7 may even emit the polyfills as an asset. */
const adaptPolyfillEmitter = (plugin: Plugin): Plugin =>
  viewOf(plugin, {
    generateBundle(output, bundle, isWrite) {
      const emitFile: PluginContext['emitFile'] = (file) => {
        const { fileName } = file
        if (file.type === 'chunk' || !fileName || fileName.endsWith('.map')) return this.emitFile(file)
        const chunk =
          file.type === 'asset' ? { type: 'prebuilt-chunk' as const, fileName, code: String(file.source) } : file
        const reference = this.emitFile({ ...chunk, ...POLYFILLS })
        if (bundle[fileName]) Object.assign(bundle[fileName], POLYFILLS)
        return reference
      }
      const context = Object.create(this, { emitFile: { value: emitFile } })
      return handlerOf(plugin.generateBundle!).call(context, output, bundle, isWrite)
    },
  })

/** The plugin bundles polyfills with `build` from `vite`. Where that is ours, they must keep to their old syntax. */
const adaptPolyfillBuild = (plugin: Plugin): Plugin =>
  viewOf(plugin, {
    config({ build = {} }) {
      const options = build.rolldownOptions ?? build.rollupOptions ?? {}
      const stated = options.output as StatedOutput
      const { minify, ...output } = stated
      if (output.format === 'iife') options.output = marked({ ...stated, generatedCode: 'es5' })
      else {
        options.output = output
        if (typeof minify === 'object') build.target = minify.compress?.target
      }
    },
  })

const ADAPTERS: Record<string, (plugin: Plugin) => Plugin | Plugin[]> = {
  [POST_PROCESS]: adaptPostProcess,
  'vite:legacy-generate-polyfill-chunk': adaptPolyfillEmitter,
  'vite:legacy-polyfills': (plugin) => [adaptPolyfillBuild(plugin), globalThisPlugin()],
}

export const withLegacySupport = (plugins: Plugin[]): Plugin[] =>
  plugins.flatMap((plugin) => (Object.hasOwn(ADAPTERS, plugin.name) ? ADAPTERS[plugin.name](plugin) : plugin))

const LEGACY_FLAG = '__VITE_IS_LEGACY__'

/** A worker is built once, as modern code, and the plugin never sees the value that it gave `import.meta.env.LEGACY`. */
export function legacyWorkerPlugins(listed: readonly Plugin[]): Plugin[] {
  if (!listed.some(({ name }) => name === POST_PROCESS)) return []
  const plugin: Plugin = {
    name: 'web:legacy-flag',
    // The value is as long as the name, so source maps hold.
    renderChunk: (code) => ({ code: code.replaceAll(LEGACY_FLAG, 'false'.padEnd(LEGACY_FLAG.length)), map: null }),
  }
  return [plugin, globalThisPlugin()]
}
