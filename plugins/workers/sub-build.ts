import type {
  OutputAsset,
  OutputChunk,
  OutputOptions,
  RollupBuild,
  RollupError,
  RollupLog,
  RollupOptions,
} from 'rollup'
import type { Bundler } from '../../shared/bundler/bundler.ts'
import { pathOf } from '../../shared/bundler/ids.ts'
import { isOffered, type Offers, type WorkerScript } from '../../shared/contracts.ts'
import { noteSource } from '../../shared/files/files-read.ts'
import { listsFiles } from '../../shared/files/glob-tracking.ts'
import { MAX_INLINE_BYTES } from '../../shared/files/inline.ts'
import type { FileSettings } from '../../shared/files/settings.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { problem } from '../../shared/utils/errors.ts'
import { importPeer } from '../../shared/utils/packages.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import type { WorkerEntry } from './entry.ts'
import { checkImports } from './imports.ts'
import type { WorkerPlan } from './plan.ts'
import { keepNodeBuiltins, replaceImportMeta } from './plugins.ts'

declare module '../../shared/contracts.ts' {
  interface Contracts {
    /** Between instances of `workers()`. */
    workerParent: WorkerParent
  }
}

/** How the `workers()` of a worker's build reaches that of the main build. */
export interface WorkerParent {
  /** Notes that this worker starts another, and gives that one's plan. */
  starts(entry: WorkerEntry): WorkerPlan
  /** The code of an inline worker. */
  codeOf(plan: WorkerPlan): Promise<string>
}

/** What all the workers of one build are bundled with. */
export interface SubBuildSetup {
  bundler: Bundler
  settings: FileSettings
  /** The main build's `external`, which holds for threads too. */
  external?: RollupOptions['external']
  /** The worker's plugins are the user's choice, or the preset's. */
  isSetUpByUser?: boolean
  listsImports?: boolean
  createPlugins(plan: WorkerPlan): Promise<Plugin[]>
  warn(log: RollupLog): void
  watch(file: string): void
}

export interface SubBuildResult {
  /** The entry comes first. */
  chunks: OutputChunk[]
  assets: OutputAsset[]
  /** Whether it depends on which files exist, as it does with a glob. */
  listsFiles: boolean
  /** Whether `@rollup/plugin-commonjs` converted any of its modules. */
  hasCommonJs: boolean
  /** Filled if the setup has `listsImports`. */
  imports: [source: string, importer: string][]
}

/** Nothing is written there, but the paths in source maps start from it. */
export const subBuildFolder = (root: string): string => resolvePath(root, 'dist')

async function loadBundler({
  bundler: { name },
  settings,
}: SubBuildSetup): Promise<(options: object) => Promise<RollupBuild>> {
  if (name === 'rollup') return (await import('rollup')).rollup
  return (await importPeer<Record<string, never>>(name, settings.root, 'Bundling a worker'))[name]
}

async function generate(
  plan: WorkerPlan,
  parent: WorkerParent,
  setup: SubBuildSetup,
  output: OutputOptions,
): Promise<SubBuildResult> {
  const { id, runner, isInline = false } = plan.entry
  const { root, sourcemap } = setup.settings
  const workerScript: WorkerScript = { lacksImportMeta: plan.format === 'iife' || isInline, isInline }
  let hasListing = false
  let hasCommonJs = false
  const imports: SubBuildResult['imports'] = []
  const own: Plugin = {
    name: 'web:worker-build',
    api: { workerScript, workerParent: parent } satisfies Offers,
    ...(setup.listsImports && {
      resolveId: {
        order: 'pre',
        handler: (source, importer) =>
          void (importer && !/\0/.test(source + importer) && imports.push([source, importer])),
      },
    }),
    async buildEnd(error) {
      for (const each of this.getModuleIds()) noteSource(pathOf(each))
      hasListing = [...this.getModuleIds()].some((each) => listsFiles(this.getModuleInfo(each)?.meta ?? {}))
      hasCommonJs = [...this.getModuleIds()].some((each) => this.getModuleInfo(each)?.meta?.commonjs?.isCommonJS)
      if (error) return
      await checkImports(this, [...this.getModuleIds()].find((each) => this.getModuleInfo(each)?.isEntry) ?? id, {
        isModule: plan.format === 'es',
        isTrusted: runner === 'thread' || Boolean(setup.isSetUpByUser || plan.input.external),
        hasResolver: isOffered(plugins, 'resolver'),
      })
    },
  }
  const plugins: Plugin[] = [
    own,
    ...(isInline ? [limitInlineWorker(id)] : []),
    ...(runner === 'thread' ? [keepNodeBuiltins()] : []),
    ...(await setup.createPlugins(plan)),
    ...(workerScript.lacksImportMeta ? [replaceImportMeta(sourcemap)] : []),
  ]
  let build: RollupBuild | undefined
  try {
    build = await (
      await loadBundler(setup)
    )({
      preserveEntrySignatures: false,
      // Such an import is a URL, or stops the build.
      onwarn: (log: RollupLog) => log.code === 'UNRESOLVED_IMPORT' || setup.warn(log),
      ...(runner === 'thread' && { external: setup.external }),
      ...(setup.bundler.hasOwnResolver && { platform: runner === 'thread' ? 'node' : 'browser' }),
      ...plan.input,
      input: id,
      plugins,
    })
    const { output: files } = await build.generate({
      ...plan.output,
      ...(!plan.splits && setup.bundler.singleChunkOptions),
      dir: subBuildFolder(root),
      sourcemap: sourcemap && !isInline && 'hidden',
      ...output,
    })
    const chunks = files.filter((file) => file.type === 'chunk')
    const maps = new Set(chunks.map(({ fileName }) => `${fileName}.map`))
    return {
      chunks: chunks.sort((a, b) => Number(b.fileName === plan.fileName) - Number(a.fileName === plan.fileName)),
      assets: files.filter((file): file is OutputAsset => file.type === 'asset' && !maps.has(file.fileName)),
      listsFiles: hasListing,
      hasCommonJs,
      imports,
    }
  } catch (error) {
    // The fix may come in any of them.
    for (const file of (error as RollupError).watchFiles ?? []) setup.watch(file)
    throw error
  } finally {
    // Rolldown gives a promise.
    for (const file of (await build?.watchFiles) ?? []) setup.watch(file)
    await build?.close()
  }
}

const refusesAwait = (error: RollupError): boolean =>
  error.code === 'INVALID_TLA_FORMAT' ||
  /INVALID_TLA_FORMAT|top-level await is currently not supported/i.test(error.message)

/** Bundles one worker with the bundler that is running. */
export async function subBuild(plan: WorkerPlan, parent: WorkerParent, setup: SubBuildSetup): Promise<SubBuildResult> {
  try {
    return await generate(plan, parent, setup, { format: plan.format })
  } catch (error) {
    if (!refusesAwait(error as RollupError) || plan.entry.runner === 'service-worker') throw error
    // A single module without imports and exports is a valid body for an async function, which a classic script can run.
    const wrapper = { intro: '(async () => { "use strict";', outro: '})().catch(reportError);' }
    return generate(plan, parent, setup, { format: 'es', ...wrapper })
  }
}

export function assertWorkerInlinable(file: string, bytes: number): void {
  if (bytes <= MAX_INLINE_BYTES) return
  throw problem({
    code: 'INLINE_TOO_LARGE',
    file,
    cause: `This worker has more than ${MAX_INLINE_BYTES / 2 ** 20} MiB of code, which is the most that can be inlined.`,
    remedy: 'Import it without "&inline", or let it fetch its data by URL.',
  })
}

/** Refuses as the modules arrive, because bundling them all first takes several times their size in memory. */
function limitInlineWorker(file: string): Plugin {
  let bytes = 0
  return {
    name: 'web:worker-limit',
    transform: { order: 'pre', handler: (code) => assertWorkerInlinable(file, (bytes += Buffer.byteLength(code))) },
  }
}
