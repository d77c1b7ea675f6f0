import { configInputsOf, type ConfigInputs } from '../../shared/cache/config-inputs.ts'
import { installationDigests, installationFolder, ownVersion } from '../../shared/cache/digests.ts'
import { HookCache } from '../../shared/cache/hook-cache.ts'
import { configFileOfCommand, configFlagsOfCommand } from '../../shared/config-file/command-line.ts'
import type { Offers } from '../../shared/contracts.ts'
import type { EnvironmentConfig, Plugin } from '../../shared/types/index.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import type { CacheOptions } from './options.ts'

/** Goes up whenever the layout of a record changes. */
const FORMAT = 1

/** By root, what was installed when this process first looked. Node goes on running those versions. */
const firstInstalled = new Map<string, string>()

/** What every record of an environment depends on. The input and outputs tell the builds of one config apart. */
function keyOf(config: EnvironmentConfig): unknown {
  const { base, build, command, consumer, environments, isProduction, mode, plugins, root, server } = config
  const installed = String(installationDigests(root))
  if (!firstInstalled.has(root)) firstInstalled.set(root, installed)
  if (firstInstalled.get(root) !== installed) return undefined
  const { input, output } = build.rollupOptions
  return [
    [FORMAT, ownVersion(), installed, process.versions.node.split('.')[0]],
    [Object.keys(environments).find((name) => environments[name].build === build), consumer, root, resolvePath('.')],
    [command, mode, isProduction, process.env.NODE_ENV, base, plugins.map(({ name }) => name)],
    command === 'serve'
      ? [server.hmr === false, server.origin]
      : [build.bundler, build.sourcemap, build.target, Boolean(build.watch), input],
    config.isRollupConfig && [build.outDir, toArray(output).map(({ dir, file, format }) => [dir, file, format])],
  ]
}

/** Nothing if there is no config file, or if a program has added plugins of its own. */
function inputsOf(config: EnvironmentConfig): ConfigInputs | undefined {
  const { configFile = configFileOfCommand(), configFileDependencies, configFileLoadedAt, env, inlineConfig } = config
  const isOurs = (plugin: unknown): boolean => Boolean((plugin as Plugin)?.name?.startsWith('web:'))
  if (!configFile || inlineConfig.css?.postcss || !toArray(inlineConfig.plugins).every(isOurs)) return undefined
  const envFiles = ['', '.local'].flatMap((local) => [`.env${local}`, `.env.${config.mode}${local}`])
  const inputs = configInputsOf([configFile], configFileDependencies, configFileLoadedAt ?? performance.timeOrigin)
  const readsEnvFiles = /\b(?:loadEnv|dotenv)\b/.test(inputs.text)
  const fromEnvFiles = readsEnvFiles && [
    env,
    configInputsOf(
      [],
      envFiles.map((name) => resolvePath(config.envDir || '.', name)),
    ).key,
  ]
  return { ...inputs, key: [inputs.key, fromEnvFiles, configFlagsOfCommand()] }
}

export function cachePlugin({ config, include, exclude }: CacheOptions): Plugin {
  const cache = new HookCache({
    folder: `${config.cacheDir}/transforms`,
    top: installationFolder(config.root),
    key: () => keyOf(config),
    config: () => inputsOf(config),
    stanceOn: (name) => (exclude?.includes(name) ? 'exclude' : include?.includes(name) ? 'include' : undefined),
    isForced: Boolean(config.optimizeDeps.force),
  })
  return {
    name: 'web:cache',
    api: { hookCache: cache } satisfies Offers,
    perEnvironmentStartEndDuringDev: true,
    perEnvironmentWatchChangeDuringDev: true,
    buildStart: () => cache.startBuild(),
    watchChange: () => cache.forgetMemos(),
    // While the chunks are rendered. A program that never closes its bundle gets its records too.
    buildEnd: () => void cache.flush(),
    async closeBundle() {
      await (this.meta.watchMode ? cache.flush() : cache.close())
    },
    closeWatcher: () => cache.close(),
  }
}
