import { randomBytes } from 'node:crypto'
import { existsSync, realpathSync } from 'node:fs'
import { createAssetTest } from '../../plugins/assets/file-types.ts'
import { warnOfTuning } from '../../shared/bundler/rolldown-options.ts'
import { styleMetaOf } from '../../shared/contracts.ts'
import { definitionOf } from '../../shared/feature.ts'
import type { ConfigEnv, InlineConfig, UserConfig } from '../../shared/types/config.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'
import { createLogger } from '../../shared/utils/logger.ts'
import { toArray, withoutUndefined } from '../../shared/utils/objects.ts'
import { findPackage } from '../../shared/utils/packages.ts'
import { resolvePath, toPosix } from '../../shared/utils/paths.ts'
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
import { checkConfig } from './check.ts'
import { resolveEnv } from './env.ts'
import { gatherEnvironments, resolveEnvironment } from './environments.ts'
import { withNodeDefaults } from './platform.ts'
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
}

/** Sets `NODE_ENV` unless the user has, and says whether they had. Config files and plugins read it. */
export function defaultNodeEnv(value: string): boolean {
  const wasSet = Boolean(process.env.NODE_ENV)
  if (!wasSet) process.env.NODE_ENV = value
  return wasSet
}

function resolveRoot(config: UserConfig): string {
  const root = resolvePath(config.root ?? '.')
  // Module ids are real paths, and must lie below the root.
  return config.resolve?.preserveSymlinks || !existsSync(root) ? root : toPosix(realpathSync(root))
}

function resolveBase(given: string, { command, isSsrBuild }: ConfigEnv): string {
  const base = normalizeBase(given)
  if (isRelativeBase(base)) return command === 'build' && !isSsrBuild ? base : '/'
  return command === 'build' ? base : new URL(base, 'http://base.invalid').pathname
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
  const plugins = await selectPlugins(given, env)
  const config: InlineConfig = await runConfigHooks({ ...given }, plugins, env)
  const logger = createLogger(config.logLevel, {
    allowClearScreen: config.clearScreen,
    customLogger: config.customLogger,
  })
  if (!only) checkConfig(config, given, logger)
  if (!only && env.command === 'build') warnOfTuning(given, config.build?.bundler, logger)

  const mode = request.inlineConfig?.mode ?? config.mode ?? env.mode
  const root = resolveRoot(config)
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
  }
  addViteMembers(resolved, styleMetaOf)
  await runConfigResolvedHooks(resolved)
  await setUpEnvironments(resolved, request)
  return resolved
}
