import { featureOf } from '../../shared/feature.ts'
import { handlerOf } from '../../shared/hooks.ts'
import { API_VERSIONS } from '../../shared/minimal-context.ts'
import type { Environment } from '../../shared/types/environment.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { addChunkMetadata } from './chunk-metadata.ts'

const HOOKS = [
  'options',
  'buildStart',
  'resolveId',
  'resolveDynamicImport',
  'load',
  'transform',
  'shouldTransformCachedModule',
  'moduleParsed',
  'buildEnd',
  'outputOptions',
  'renderStart',
  'renderDynamicImport',
  'resolveFileUrl',
  'resolveImportMeta',
  'renderChunk',
  'augmentChunkHash',
  'renderError',
  'generateBundle',
  'writeBundle',
  'closeBundle',
  'watchChange',
  'closeWatcher',
  'onLog',
] as const

/** Where the hooks that are told `{ ssr }` take it. */
const SSR_PARAMETER: Record<string, number> = { resolveId: 2, load: 1, transform: 2 }

/** Gives a plugin's bundler hooks what Vite adds to them: `this.environment` and the `ssr` flag. */
export function withEnvironment(plugin: Plugin, environment: Environment): Plugin {
  if (featureOf(plugin)) return plugin
  const ssr = environment.config.consumer === 'server'
  const bridged: Record<string, any> = Object.assign(Object.create(Object.getPrototypeOf(plugin)), plugin)
  for (const name of HOOKS) {
    const hook = bridged[name]
    if (!hook) continue
    const original = handlerOf(hook) as (...parameters: unknown[]) => unknown
    const handler = function (this: any, ...parameters: any[]): unknown {
      this.environment = environment
      this.meta.viteVersion ??= API_VERSIONS.viteVersion
      if (name in SSR_PARAMETER) parameters[SSR_PARAMETER[name]] = { ...parameters[SSR_PARAMETER[name]], ssr }
      addChunkMetadata(name, parameters, environment.plugins)
      return original.apply(this, parameters)
    }
    bridged[name] = typeof hook === 'function' ? handler : { ...hook, handler }
  }
  return bridged as Plugin
}
