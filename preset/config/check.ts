import { FEATURE_RULES, FILTER_RULES } from '../../shared/bundler/common-options.ts'
import { definitionOf } from '../../shared/feature.ts'
import { RESOLVE_RULES } from '../../shared/resolver/options.ts'
import { MODULE_PRELOAD_RULES, type BuildOptions, type LibraryOptions } from '../../shared/types/build-options.ts'
import type { ConfigEnv, DevOptions, EnvironmentOptions, InlineConfig } from '../../shared/types/config.ts'
import { DEPS_RULES } from '../../shared/types/deps-options.ts'
import { checkOptions, type OptionRules, type RulesFor } from '../../shared/utils/check-options.ts'
import { FEATURES } from '../features.ts'
import { mendConfig } from './mend.ts'
import { HTTP_RULES, SERVER_RULES } from './server-rules.ts'

const INPUT = 'string|array|object'

const LIBRARY: RulesFor<LibraryOptions> = {
  entry: INPUT,
  name: 'string',
  formats: 'array',
  fileName: 'string|function',
  cssFileName: 'string',
  assets: "'inline'|'emit'",
  css: "'extract'|'import'|'inject'",
}

const BUILD: RulesFor<BuildOptions> = {
  bundler: "'rollup'|'rolldown'",
  target: 'string|array|false',
  outDir: 'string',
  assetsDir: 'string',
  assetsInlineLimit: 'number|function',
  cssCodeSplit: 'boolean',
  cssTarget: 'string|array|false',
  cssMinify: "boolean|'lightningcss'|'esbuild'",
  sourcemap: "boolean|'inline'|'hidden'",
  minify: "boolean|'oxc'|'esbuild'|'terser'",
  terserOptions: 'object',
  modulePreload: ['boolean|object', MODULE_PRELOAD_RULES],
  polyfillModulePreload: 'boolean',
  rollupOptions: 'object',
  rolldownOptions: 'object',
  commonjsOptions: 'object',
  dynamicImportVarsOptions: FILTER_RULES,
  write: 'boolean',
  emptyOutDir: 'boolean',
  copyPublicDir: 'boolean',
  manifest: 'boolean|string',
  license: ['boolean|object', { fileName: 'string' }],
  integrity: 'boolean',
  lib: ['object|false', LIBRARY],
  ssr: 'boolean|string',
  ssrManifest: 'boolean|string',
  ssrEmitAssets: 'boolean',
  emitAssets: 'boolean',
  createEnvironment: 'function',
  reportCompressedSize: 'boolean',
  chunkSizeWarningLimit: 'number',
  watch: 'object',
}

const DEV: RulesFor<DevOptions> = {
  warmup: 'array',
  preTransformRequests: 'boolean',
  sourcemap: ['boolean|object', { js: 'boolean', css: 'boolean' }],
  createEnvironment: 'function',
  recoverable: 'boolean',
  moduleRunnerTransform: 'boolean',
}

const PER_ENVIRONMENT: RulesFor<Omit<EnvironmentOptions, 'consumer'>> = {
  input: INPUT,
  define: 'object',
  resolve: RESOLVE_RULES,
  keepProcessEnv: 'boolean',
  optimizeDeps: DEPS_RULES,
  dev: DEV,
  build: BUILD,
}

/** The features add the rules for their own keys. */
const CONFIG: Partial<RulesFor<InlineConfig>> = {
  ...PER_ENVIRONMENT,
  root: 'string',
  base: 'string',
  platform: FEATURE_RULES.platform,
  mode: 'string',
  publicDir: 'string|false',
  cacheDir: 'string',
  plugins: 'array',
  svgo: 'boolean|object',
  envDir: 'string|false',
  envPrefix: 'string|array',
  server: SERVER_RULES,
  preview: HTTP_RULES,
  appType: "'spa'|'mpa'|'custom'",
  ssr: {
    target: "'node'|'webworker'",
    external: RESOLVE_RULES.external,
    noExternal: RESOLVE_RULES.noExternal,
    resolve: { conditions: 'array', externalConditions: 'array', mainFields: 'array' },
    optimizeDeps: DEPS_RULES,
  },
  environments: { '*': { ...PER_ENVIRONMENT, consumer: "'client'|'server'" } },
  builder: { buildApp: 'function', sharedConfigBuild: 'boolean', sharedPlugins: 'boolean' },
  experimental: { renderBuiltUrl: 'function', hmrPartialAccept: 'boolean' },
  logLevel: "'silent'|'error'|'warn'|'info'",
  customLogger: 'object',
  clearScreen: 'boolean',
  configFile: 'string|false',
  envFile: 'false',
  forceOptimizeDeps: 'boolean',
}

/** `test` is Vitest's part of a shared config file. */
const RULES: OptionRules = Object.assign(
  { test: 'any' },
  CONFIG,
  ...FEATURES.map((feature) => definitionOf(feature).config?.rules),
)

/**
 * Gives the config with its loosely written values mended. It throws for any other wrong value, and warns once about
 * each option that has no effect here. `usersOwn` is the config before the plugins have changed it.
 */
export function checkConfig(
  given: InlineConfig,
  usersOwn: InlineConfig,
  { command, isPreview }: ConfigEnv,
  isViteFile: boolean,
  warn: (message: string) => void,
): InlineConfig {
  const forServers = command === 'build' ? ['server', 'preview', 'dev', 'optimizeDeps'] : isPreview ? [] : ['preview']
  const unused = ['logLevel', 'clearScreen', ...forServers]
  const config = mendConfig(given, RULES, { unused, isViteFile, warn })
  const own = mendConfig(usersOwn, RULES, { unused, isViteFile, warn() {} })
  const byUser = new Set(checkOptions('the config', own, RULES).map(({ name }) => name))
  for (const { name, hint } of checkOptions('the config', config, RULES)) {
    // Frameworks pass their own state under such names.
    if (name.startsWith('__')) continue
    const subject = byUser.has(name) ? `The option "${name}"` : `The option "${name}", which a plugin sets,`
    warn(`${subject} is not supported, and has no effect. ${hint}`.trimEnd())
  }
  return config
}
