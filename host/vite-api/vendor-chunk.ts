/** The chunking of Vite 2: the packages that an entry needs at its start go into one chunk, which seldom changes. */
import type { GetManualChunk, GetModuleInfo, OutputOptions, PluginContext } from 'rollup'
import { normalizeFormat } from '../../shared/bundler/bundler.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { problem } from '../../shared/utils/errors.ts'
import { postOrder } from '../../shared/utils/post-order.ts'
import { isCSSRequest } from './api.ts'

const IN_PACKAGE = /[\\/]node_modules[\\/]/

/** Whether an entry imports a module through static imports alone. `known` holds the answers so far. */
function isNeededAtStart(id: string, getModuleInfo: GetModuleInfo, known: Map<string, boolean>): boolean {
  const reached = new Set([id])
  for (const other of reached) {
    if (known.get(other) === false) continue
    const info = getModuleInfo(other)
    if (known.get(other) || info?.isEntry) {
      known.set(id, true)
      return true
    }
    for (const importer of info?.importers ?? []) reached.add(importer)
  }
  for (const other of reached) known.set(other, false)
  return false
}

const isVendor = (id: string, getModuleInfo: GetModuleInfo, known: Map<string, boolean>): boolean =>
  IN_PACKAGE.test(id) && !isCSSRequest(id) && !getModuleInfo(id)?.isEntry && isNeededAtStart(id, getModuleInfo, known)

/** A function for `output.manualChunks`. It names the chunk `vendor` for the packages that an entry imports statically. */
export function splitVendorChunk(): GetManualChunk {
  // The bundler's second argument is new in each build, so a rebuild gets no stale answer.
  const answers = new WeakMap<object, Map<string, boolean>>()
  return (id, meta) => {
    if (!answers.has(meta)) answers.set(meta, new Map())
    return isVendor(id, (other) => meta.getModuleInfo(other), answers.get(meta)!) ? 'vendor' : undefined
  }
}

type Splitting = { groups?: { priority?: number }[] }
type Output = OutputOptions & { codeSplitting?: boolean | Splitting; advancedChunks?: Splitting }

const isSplit = (output: Output): boolean =>
  !/^(?:iife|umd)$/.test(normalizeFormat(output.format)) &&
  !(output.file || output.inlineDynamicImports || output.preserveModules || output.codeSplitting === false)

/** By module, the chunk that the object form of `manualChunks` gives it. A listed module brings its imports along. */
async function assignListed(context: PluginContext, chunks: Record<string, string[]>): Promise<Map<string, string>> {
  const assigned = new Map<string, string>()
  for (const [name, sources] of Object.entries(chunks)) {
    for (const source of sources) {
      const resolved = await context.resolve(source)
      if (resolved && !resolved.external) assigned.set(resolved.id, name)
      else {
        const cause = `output.manualChunks lists "${source}" for the chunk "${name}", but that is no module of the build.`
        context.error(problem({ code: 'MANUAL_CHUNK_NOT_FOUND', cause, remedy: 'Correct the name, or remove it.' }))
      }
    }
  }
  const importsOf = (id: string): string[] =>
    context.getModuleInfo(id)?.importedIds.filter((other) => !assigned.has(other)) ?? []
  const listed = [...assigned]
  for (const [id, name] of listed) for (const other of postOrder([id], importsOf)) assigned.set(other, name)
  return assigned
}

/** Adds the chunk `vendor` to an app's build. The modules that the config's own chunks take stay there. */
export function splitVendorChunkPlugin(): Plugin {
  const known = new Map<string, boolean>()
  /** Each `manualChunks` object of the outputs, with the modules that it stands for in this build. */
  const listings = new Map<Record<string, string[]>, Map<string, string>>()
  const vendor: GetManualChunk = (id, meta) =>
    isVendor(id, (other) => meta.getModuleInfo(other), known) ? 'vendor' : undefined

  function withVendor(output: Output): Output {
    // Where Rolldown has groups, it ignores `manualChunks`.
    const key = typeof output.codeSplitting === 'object' ? 'codeSplitting' : output.advancedChunks && 'advancedChunks'
    if (key) {
      const { groups = [], ...limits } = output[key] as Splitting
      const priority = Math.min(0, ...groups.map((group) => group.priority ?? 0))
      return { ...output, [key]: { ...limits, groups: [...groups, { name: vendor, priority }] } }
    }
    const own = output.manualChunks
    if (typeof own !== 'object') return { ...output, manualChunks: (id, meta) => own?.(id, meta) ?? vendor(id, meta) }
    if (!listings.has(own)) listings.set(own, new Map())
    return { ...output, manualChunks: (id, meta) => listings.get(own)!.get(id) ?? vendor(id, meta) }
  }

  return {
    name: 'vite:split-vendor-chunk',
    apply: 'build',
    applyToEnvironment: ({ config }) => config.consumer === 'client' && !config.build.lib,
    // A worker that shared the chunk would run the page's packages.
    config: ({ worker }) => ({ worker: { shareChunks: worker?.shareChunks ?? false } }),
    buildStart: () => known.clear(),
    outputOptions(output) {
      return isSplit(output) ? withVendor(output) : null
    },
    async renderStart() {
      for (const chunks of listings.keys()) listings.set(chunks, await assignListed(this, chunks))
    },
  }
}
