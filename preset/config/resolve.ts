import { randomBytes } from 'node:crypto'
import { createAssetTest } from '../../plugins/assets/file-types.ts'
import { publicPrefixes, readEnv } from '../../plugins/env/load-env.ts'
import { handlerOf, pluginsWithHook } from '../../shared/bundler/hooks.ts'
import { warnOfTuning } from '../../shared/bundler/rolldown-options.ts'
import { definitionOf } from '../../shared/feature.ts'
import { resolveRoot } from '../../shared/resolver/settings.ts'
import type { ConfigEnv, InlineConfig, Logger, ResolvedConfig, UserConfig } from '../../shared/types/index.ts'
import { createLogger } from '../../shared/utils/logger.ts'
import { withDefaults } from '../../shared/utils/merge-config.ts'
import { toArray, withoutUndefined } from '../../shared/utils/objects.ts'
import { findPackage } from '../../shared/utils/packages.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { decodePath, isRelativeBase, normalizeBase } from '../../shared/utils/urls.ts'
import { setUpEnvironments, type PipelineChoices } from '../environments.ts'
import { FEATURES } from '../features.ts'
import {
  runConfigEnvironmentHooks,
  runConfigHooks,
  runConfigResolvedHooks,
  selectPlugins,
} from '../vite-plugins/config-hooks.ts'
import { addViteMembers } from '../vite-plugins/config-members.ts'
import { withLegacySupport } from '../vite-plugins/legacy-plugin.ts'
import { checkConfig } from './check.ts'
import { gatherEnvironments, resolveEnvironment } from './environments.ts'
import { resolvePreviewOptions, resolveServerOptions } from './server.ts'
import { standaloneResolver } from './standalone-resolver.ts'

export interface ResolveRequest extends PipelineChoices {
  env: ConfigEnv
  /** Whether `NODE_ENV` came from the user, and not from `defaultNodeEnv`. */
  wasNodeEnvSet: boolean
  /** Use only the plugins that the config lists: it is a Rollup config without the preset. */
  listedOnly?: boolean
  isRollupConfig?: boolean
  isScriptBuild?: boolean
  inlineConfig?: InlineConfig
  configFile?: string
  configFileDependencies?: string[]
  configFileLoadedAt?: number
}

/** Sets `NODE_ENV` unless the user has, and says whether they had. Config files and plugins read it. */
export function defaultNodeEnv(value: string): boolean {
  const wasSet = Boolean(process.env.NODE_ENV)
  if (!wasSet) process.env.NODE_ENV = value
  return wasSet
}

/** `platform: 'node'` is a server build that stands alone: it holds its packages, and finds its files beside itself. */
function withNodeDefaults<Config extends UserConfig>(config: Config): Config {
  const { conditions, mainFields, noExternal = true } = config.resolve ?? {}
  const defaults: UserConfig = {
    publicDir: false,
    ssr: { noExternal, resolve: { conditions, mainFields } },
    build: { ssr: true, ssrEmitAssets: true, assetsInlineLimit: 0, target: 'esnext' },
    experimental: { renderBuiltUrl: config.base ? undefined : () => ({ relative: true }) },
  }
  return withDefaults(defaults, config) as Config
}

function resolveBase(given: string, { command, isSsrBuild }: ConfigEnv): string {
  const base = normalizeBase(given)
  if (isRelativeBase(base)) return command === 'build' && !isSsrBuild ? base : '/'
  return command === 'build' ? base : new URL(base, 'http://base.invalid').pathname
}

/** The variables that go from the `.env` files into `process.env`. They choose the browser that `open` starts. */
const FOR_THE_PROCESS = ['BROWSER', 'BROWSER_ARGS']

/** Reads the variables that code may see, and settles `process.env.NODE_ENV`, which plugins read. */
function resolveEnv(
  config: UserConfig,
  where: { mode: string; envDir: string | false; wasNodeEnvSet: boolean; logger: Logger },
): Record<string, string> {
  const prefixes = publicPrefixes(config.envPrefix)
  const source = readEnv(where.mode, where.envDir)
  const nodeEnv = where.wasNodeEnvSet ? undefined : source.stated('NODE_ENV')
  if (nodeEnv === 'development') process.env.NODE_ENV = nodeEnv
  else if (nodeEnv && nodeEnv !== process.env.NODE_ENV) {
    where.logger.warn(
      `NODE_ENV=${nodeEnv} in a .env file has no effect: only NODE_ENV=development can be set there.\n` +
        'Set it in the environment of the command instead.',
    )
  }
  for (const name of FOR_THE_PROCESS) if (source.stated(name)) process.env[name] ??= source.get(name)
  return source.withPrefix(prefixes)
}

/** The keys of the config that features have defaults for, with those filled in. */
function featureDefaults(config: Record<string, any>): Pick<ResolvedConfig, 'css' | 'json' | 'worker'> {
  const defaults = FEATURES.flatMap((feature) => Object.entries(definitionOf(feature).config?.defaults ?? {}))
  return Object.fromEntries(
    defaults.map(([key, values]) => [key, { ...values, ...withoutUndefined(config[key]) }]),
  ) as never
}

/** Runs the plugins' config hooks, fills in every default and lays out each environment's plugins. */
export async function resolveUserConfig(stated: InlineConfig, request: ResolveRequest): Promise<ResolvedConfig> {
  const { only } = request
  const isNodeBuild = stated.platform === 'node' && request.env.command === 'build'
  const given = isNodeBuild ? withNodeDefaults(stated) : stated
  const env = isNodeBuild ? { ...request.env, isSsrBuild: true } : request.env
  const plugins = withLegacySupport(await selectPlugins(given, env))
  const hooked: InlineConfig = await runConfigHooks({ ...given }, plugins, env)
  const logger = createLogger(hooked.logLevel || undefined, {
    allowClearScreen: hooked.clearScreen,
    customLogger: hooked.customLogger,
  })
  const isViteFile = Boolean(request.configFile) && !request.isRollupConfig
  const config = checkConfig(hooked, given, env, isViteFile, (message) => only || logger.warnOnce(message))
  if (!only && env.command === 'build') warnOfTuning(given, config.build?.bundler, logger)

  const mode = request.inlineConfig?.mode ?? config.mode ?? env.mode
  const root = resolveRoot(config.root, config.resolve?.preserveSymlinks)
  const base = resolveBase(config.base ?? '/', env)
  const envDir = config.envDir !== false && config.envFile !== false && resolvePath(root, config.envDir ?? '.')
  const variables = resolveEnv(config, { mode, envDir, wasNodeEnvSet: request.wasNodeEnvSet, logger })
  const isProduction = process.env.NODE_ENV === 'production'
  const server = resolveServerOptions(config, root)

  const gathered = gatherEnvironments(config, env.command === 'serve' || Boolean(config.build?.ssr))
  await runConfigEnvironmentHooks(gathered, plugins, { ...env, mode }, config)
  const environments = Object.fromEntries(
    Object.entries(gathered).map(([name, options]) => [name, resolveEnvironment(name, options, config)]),
  )
  if (config.forceOptimizeDeps) for (const { optimizeDeps } of Object.values(environments)) optimizeDeps.force = true
  const { client, ssr } = environments

  const resolved: ResolvedConfig = {
    ...config,
    root,
    base,
    decodedBase: decodePath(base),
    rawBase: config.base ?? '/',
    publicDir:
      config.publicDir === false || config.publicDir === '' ? '' : resolvePath(root, config.publicDir ?? 'public'),
    cacheDir: config.cacheDir
      ? resolvePath(root, config.cacheDir)
      : resolvePath(findPackage(root)?.folder ?? root, 'node_modules/.rollup-web'),
    envDir,
    command: env.command,
    mode,
    isProduction,
    isWorker: false,
    isRollupConfig: Boolean(request.isRollupConfig),
    hasPreset: !request.listedOnly,
    isScriptBuild: Boolean(request.isScriptBuild),
    env: { ...variables, BASE_URL: base, MODE: mode, DEV: !isProduction, PROD: isProduction },
    configFile: request.configFile,
    configFileDependencies: request.configFileDependencies ?? [],
    configFileLoadedAt: request.configFileLoadedAt,
    inlineConfig: request.inlineConfig ?? {},
    plugins: only?.choosePlugins(plugins) ?? plugins,
    environments,
    resolve: client.resolve,
    dev: client.dev,
    optimizeDeps: client.optimizeDeps,
    build: (only ? environments[only.name] : config.build?.ssr ? ssr : client).build,
    server,
    preview: resolvePreviewOptions(config, server),
    ...featureDefaults(config),
    ssr: {
      target: 'node',
      ...withoutUndefined(config.ssr),
      external: ssr?.resolve.external,
      noExternal: ssr?.resolve.noExternal,
    },
    appType: config.appType ?? 'spa',
    experimental: { ...config.experimental },
    logger,
    webSocketToken: randomBytes(18).toString('base64url'),
    safeModulePaths: new Set(),
    rawAssetsInclude: toArray(config.assetsInclude),
    assetsInclude: createAssetTest(toArray(config.assetsInclude), root),
    createResolver: (options) => standaloneResolver(resolved, options),
    getSortedPlugins: (hook) => pluginsWithHook(resolved.plugins, hook),
    getSortedPluginHooks: (hook) =>
      pluginsWithHook(resolved.plugins, hook).map((plugin) => handlerOf(plugin[hook]) as never),
  }
  addViteMembers(resolved)
  await runConfigResolvedHooks(resolved)
  await setUpEnvironments(resolved, request)
  return resolved
}
