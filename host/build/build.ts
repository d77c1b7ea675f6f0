import { dirname } from 'node:path'
import type * as Rollup from 'rollup'
import type { InputOptions, LogLevel, RollupLog } from 'rollup'
import { inputOptionsFor } from '../../preset/input-options.ts'
import { outputOptionsFor, statedOutputs } from '../../preset/output-options.ts'
import { resultMetadata } from '../../preset/vite-plugins/chunk-metadata.ts'
import { isSupportedRollup } from '../../shared/bundler/bundler.ts'
import { environmentConfig } from '../../shared/bundler/environment.ts'
import type { BuildResult } from '../../shared/types/builder.ts'
import type { InlineConfig } from '../../shared/types/config.ts'
import type { Logger } from '../../shared/types/logger.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { EnvironmentConfig, ResolvedConfig } from '../../shared/types/resolved-config.ts'
import { colors } from '../../shared/utils/colors.ts'
import { problem } from '../../shared/utils/errors.ts'
import { findPackage, findPeer, importPeer } from '../../shared/utils/packages.ts'
import { resolveConfig } from '../config/resolve-config.ts'
import { describeError } from '../http/error-payload.ts'
import { throughHandlers } from '../log-handlers.ts'

interface Bundler {
  bundle: typeof Rollup.rollup
  watch: typeof Rollup.watch
}

/** The project's Rollup may be an old one that another package brought, such as Vite 5 or Workbox. Then ours builds. */
async function importRollup(root: string): Promise<Record<string, any>> {
  const entry = findPeer('rollup', root)
  const version = entry && findPackage(dirname(entry))?.manifest.version
  if (version && isSupportedRollup(version)) return importPeer('rollup', root, 'This build')
  const own = await import('rollup')
  if (isSupportedRollup(own.VERSION)) return own
  throw problem({
    code: 'MISSING_PEER',
    cause: `This build needs Rollup 4.40 or later, but ${own.VERSION} is installed.`,
    remedy: 'Install a newer one: npm install -D rollup',
  })
}

async function loadBundler({ build: { bundler }, root }: EnvironmentConfig): Promise<Bundler> {
  const loaded =
    bundler === 'rollup' ? await importRollup(root) : await importPeer<Record<string, any>>(bundler, root, 'This build')
  const api = loaded[bundler] ? loaded : loaded.default
  return { bundle: api[bundler], watch: api.watch }
}

/** Sends the bundler's messages through the user's `onLog` and `onwarn`, and then to the logger. */
function logOptions(options: InputOptions, logger: Logger): Pick<InputOptions, 'onLog' | 'onwarn'> {
  function print(level: LogLevel, log: RollupLog): void {
    const text = log.frame ? `${log.message}\n${log.frame}` : log.message
    if (level === 'warn') logger.warn(colors.yellow(text))
    else logger.info(text)
  }
  return { onwarn: undefined, onLog: throughHandlers(options, print) }
}

const reportBuilt = (logger: Logger, milliseconds: number): void =>
  logger.info(colors.green(`Built in ${Math.round(milliseconds)} ms.`))

const SLOW_BUILD_MS = 5000

/** Vite 8 builds on Rolldown, so whoever comes from it would only see that the build has become slower. */
function suggestRolldown({ build, inlineConfig, isRollupConfig, logger, root }: EnvironmentConfig): void {
  const isByDefault = build.bundler === 'rollup' && !inlineConfig.build?.bundler && !isRollupConfig
  if (isByDefault && findPeer('rolldown', root))
    logger.info('Rolldown is installed, and builds faster: add --bundler rolldown.')
}

function reportRebuilds(watcher: Rollup.RollupWatcher, logger: Logger): Rollup.RollupWatcher {
  logger.info('Watching for changes.')
  return watcher.on('event', async (event) => {
    if (event.code === 'BUNDLE_END') reportBuilt(logger, event.duration)
    if (event.code === 'ERROR') logger.error(describeError(event.error), { error: event.error })
    if ('result' in event) await event.result?.close()
  })
}

/** Callers print `error.stack`, which a plugin may have emptied, or which was taken before the message was complete. */
function throwWithFullStack(error: unknown): never {
  if (error instanceof Error && !error.stack?.includes(error.message)) {
    const frames = error.stack?.match(/^\s+at .*/gm) ?? []
    Reflect.set(error, 'stack', [`${error.name}: ${error.message}`, ...frames].join('\n'))
  }
  throw error
}

/** Runs the bundler for one environment. */
export const buildEnvironment = (config: EnvironmentConfig, lastPlugins: Plugin[] = []): Promise<BuildResult> =>
  runBundler(config, lastPlugins).catch(throwWithFullStack)

async function runBundler(config: EnvironmentConfig, lastPlugins: Plugin[]): Promise<BuildResult> {
  const started = performance.now()
  const { logger } = config
  const [bundler, input] = await Promise.all([loadBundler(config), inputOptionsFor(config)])
  const metadata = resultMetadata(input.plugins)
  const options = {
    ...input,
    ...logOptions(input, logger),
    plugins: [...input.plugins, metadata.plugin, ...lastPlugins],
  }
  const outputs = statedOutputs(config).map((stated) => outputOptionsFor(config, stated))
  if (config.build.watch) {
    return reportRebuilds(
      bundler.watch({ ...options, output: outputs, watch: { ...options.watch, ...config.build.watch } }),
      logger,
    )
  }

  // Nothing would use the cache, which holds every module's syntax tree.
  const bundle = await bundler.bundle(config.build.bundler === 'rollup' ? { cache: false, ...options } : options)
  try {
    const results: Rollup.RollupOutput[] = []
    for (const output of outputs)
      results.push(metadata.addTo(await (config.build.write ? bundle.write(output) : bundle.generate(output))))
    reportBuilt(logger, performance.now() - started)
    if (performance.now() - started > SLOW_BUILD_MS) suggestRolldown(config)
    return config.build.lib || Array.isArray(config.build.rollupOptions.output) ? results : results[0]
  } finally {
    await bundle.close()
  }
}

/** The client, or with `build.ssr` the server. */
export const soleEnvironmentName = (config: ResolvedConfig): string => (config.build.ssr ? 'ssr' : 'client')

export async function build(inlineConfig: InlineConfig = {}): Promise<BuildResult> {
  const config = await resolveConfig(inlineConfig, 'build', 'production', 'production')
  return buildEnvironment(environmentConfig(config, soleEnvironmentName(config)))
}
