import type { ConfigMapping } from '../../shared/bundler/config-mapping.ts'
import { forRolldown, inputForRollup, outputForRollup } from '../../shared/bundler/rolldown-options.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import type { EnvironmentConfig, Plugin, PluginOption } from '../../shared/types/index.ts'
import { knownOptions } from '../../shared/utils/check-options.ts'
import { toArray, withoutUndefined } from '../../shared/utils/objects.ts'
import type { PlaceInVite } from '../../shared/vite/install.ts'
import { WORKER_RULES, type WorkerOptions, type WorkersOptions } from './options.ts'
import { sharesChunks } from './shared-chunks.ts'

/** The workers' bundler options, which may have been written for either bundler, as the running one takes them. */
function optionsForBundler({ worker, build, command, logger }: EnvironmentConfig): WorkerOptions {
  if (command !== 'build' || !(worker.rollupOptions || worker.rolldownOptions)) return {}
  const { output, ...input } = { ...worker.rollupOptions, ...worker.rolldownOptions }
  if (build.bundler === 'rolldown') {
    const outputs = toArray(output).map((each) => forRolldown(each, 'worker.rollupOptions.output', logger))
    const rollupOptions = { ...forRolldown(input, 'worker.rollupOptions', logger), output: outputs }
    return { rollupOptions, rolldownOptions: undefined }
  }
  const outputs = toArray(output).map((each) => outputForRollup(each, logger, 'worker'))
  return { rollupOptions: { ...inputForRollup(input, logger, 'worker'), output: outputs }, rolldownOptions: undefined }
}

export const WORKERS_CONFIG: ConfigMapping<WorkersOptions> = {
  rules: { worker: WORKER_RULES },
  defaults: { worker: { format: 'iife' } },
  options({ config, files, createWorkerPlugins }) {
    const { worker, build, consumer } = config
    const common = { ...files, format: worker.format, assetsDir: build.assetsDir }
    if (!createWorkerPlugins) return common
    const canShare = !build.lib && sharesChunks(worker, resolveFileSettings(files), build.rollupOptions.output)
    return {
      ...common,
      ...knownOptions(worker, WORKER_RULES),
      ...optionsForBundler(config),
      shareChunks: worker.shareChunks ?? canShare,
      // A server's build bundles a web worker as the client's does, so that both give it the same URL.
      pipeline: (wanted) =>
        createWorkerPlugins(wanted === consumer ? undefined : wanted === 'client' ? 'client' : 'ssr'),
    }
  },
}

/** A worker's own build has none of Vite's plugins. This gives it Vite's aliases, conditions and constants. */
function workerSetting(config: EnvironmentConfig): Plugin {
  const resolve = config.createResolver()
  const variables = { ...config.env, SSR: false }
  const constants = {
    'process.env.NODE_ENV': JSON.stringify(process.env.NODE_ENV ?? config.mode),
    'import.meta.env': variables,
    ...config.define,
  }
  const toCode = (value: unknown): string => (typeof value === 'string' ? value : String(JSON.stringify(value)))
  const define = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, toCode(value)]))
  return {
    name: 'web:vite-worker',
    options(input) {
      const { transform } = input as { transform?: { define?: object } }
      return { ...input, transform: { ...transform, define: { ...define, ...transform?.define } } }
    },
    resolveId: { order: 'post', filter: { id: /^[^.\0]/ }, handler: (source, importer) => resolve(source, importer) },
  }
}

/** As chunks of the main build, workers get all of Vite's plugins. Output options could split them wrongly. */
function canShareChunks({ build, worker }: EnvironmentConfig, own: WorkerOptions): boolean {
  const hasOwnSetup = own.plugins || own.rollupOptions || own.rolldownOptions
  const names = toArray(build.rollupOptions.output).flatMap((output) => Object.keys(withoutUndefined(output)))
  const splitsFreely = !build.lib && names.every((name) => name.endsWith('FileNames'))
  return (own.format ?? worker.format) === 'es' && !hasOwnSetup && splitsFreely
}

export const WORKERS_IN_VITE: PlaceInVite<WorkersOptions> = {
  early: 'vite:worker',
  late: 'vite:worker-import-meta-url',
  merge: (config, own) => ({
    shareChunks: own.shareChunks ?? canShareChunks(config, own),
    plugins: (): PluginOption[] => [own.plugins?.(), workerSetting(config)],
  }),
}
