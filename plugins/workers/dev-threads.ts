import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { PluginContext } from 'rollup'
import { ROLLUP } from '../../shared/bundler/bundler.ts'
import { featureOf } from '../../shared/contracts.ts'
import type { FileSettings } from '../../shared/files/settings.ts'
import { devEnvironmentOf } from '../../shared/types/dev-server.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { WorkerBundles } from './bundles.ts'
import type { WorkerEntry } from './entry.ts'
import { linkWorker } from './link.ts'
import type { WorkersOptions } from './options.ts'
import { createWorkerPlugins } from './plugins.ts'

/** Node loads a thread's file itself, past the dev server. So it is bundled into the cache folder; this gives its URL. */
export async function bundleThread(
  context: PluginContext,
  entry: WorkerEntry,
  options: WorkersOptions,
  settings: FileSettings,
): Promise<string> {
  const { config, plugins } = devEnvironmentOf(context)
  // The preset's pipeline is made of dev adapters here, and Vite's plugins would give code for a dev server.
  const siblings = options.pipeline
    ? plugins.filter((plugin) => featureOf(plugin) || 'isBesidePreset' in plugin)
    : plugins
  const host = { bundler: ROLLUP, settings }
  const bundles = new WorkerBundles(options, {
    ...host,
    createPlugins: () => createWorkerPlugins({ ...options, pipeline: undefined }, siblings, 'server', host),
    warn: (log) => context.warn(log),
    watch: (file) => context.addWatchFile(file),
  })
  const plan = bundles.plan(entry)
  const folder = resolvePath(config.cacheDir, 'threads', plan.token)
  const { fileName, files } = await linkWorker(bundles, plan, { root: settings.root, folder, sourcemap: 'inline' })
  rmSync(folder, { recursive: true, force: true })
  for (const file of files) {
    const path = resolvePath(folder, file.fileName)
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(path, file.source)
  }
  return pathToFileURL(resolvePath(folder, fileName)).href
}
