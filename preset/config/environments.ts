import { resolveDefaults } from '../../shared/resolver/options.ts'
import type { EnvironmentOptions, ResolvedEnvironmentOptions, UserConfig } from '../../shared/types/index.ts'
import { aliasList, mergeConfig } from '../../shared/utils/merge-config.ts'
import { withoutUndefined } from '../../shared/utils/objects.ts'
import { resolveBuildOptions } from './build.ts'

/** Each environment's options, with what the top level and `ssr` say for it. */
export function gatherEnvironments(config: UserConfig, needsSsr: boolean): Record<string, EnvironmentOptions> {
  const { define, build, dev, input, optimizeDeps, server, ssr } = config
  const { alias: _alias, conditions, mainFields, ...resolve } = config.resolve ?? {}
  const inherited: Record<string, EnvironmentOptions> = {
    client: {
      input,
      optimizeDeps,
      resolve: { conditions, mainFields },
      dev: { warmup: server?.warmup?.clientFiles, preTransformRequests: server?.preTransformRequests },
    },
    ssr: {
      input: build?.ssr ? input : undefined,
      optimizeDeps: ssr?.optimizeDeps,
      resolve: { ...ssr?.resolve, external: ssr?.external, noExternal: ssr?.noExternal },
      dev: { warmup: server?.warmup?.ssrFiles },
    },
  }
  const names = new Set(['client', ...(needsSsr || ssr ? ['ssr'] : []), ...Object.keys(config.environments ?? {})])
  return Object.fromEntries(
    [...names].map((name) => {
      const layers = [{ define, build, dev, resolve }, inherited[name], config.environments?.[name]]
      return [name, layers.reduce((merged: EnvironmentOptions, layer) => mergeConfig(merged, layer ?? {}), {})]
    }),
  )
}

export function resolveEnvironment(
  name: string,
  options: EnvironmentOptions,
  config: UserConfig,
): ResolvedEnvironmentOptions {
  const consumer = options.consumer ?? (name === 'client' ? 'client' : 'server')
  const isClient = consumer === 'client'
  const runsInNode = !isClient && !(name === 'ssr' && config.ssr?.target === 'webworker')
  const { rollupOptions, rolldownOptions = {} } = options.optimizeDeps ?? {}
  return {
    consumer,
    input: options.input,
    // A copy, since a change to one environment's must not reach the others.
    define: options.define && { ...options.define },
    keepProcessEnv: options.keepProcessEnv ?? runsInNode,
    resolve: {
      ...resolveDefaults(runsInNode),
      ...withoutUndefined(options.resolve),
      alias: aliasList(config.resolve?.alias),
    },
    optimizeDeps: {
      include: [],
      exclude: [],
      needsInterop: [],
      extensions: [],
      holdUntilCrawlEnd: true,
      noDiscovery: !isClient,
      ...withoutUndefined(options.optimizeDeps),
      ...(rollupOptions && { rolldownOptions: mergeConfig(rollupOptions, rolldownOptions, false) }),
    },
    dev: {
      warmup: [],
      sourcemap: { js: true, css: Boolean(config.css?.devSourcemap) },
      preTransformRequests: isClient,
      recoverable: isClient,
      moduleRunnerTransform: !isClient,
      ...withoutUndefined(options.dev),
    },
    build: resolveBuildOptions(options.build, consumer),
    plugins: [],
  }
}
