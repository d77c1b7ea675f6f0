/**
 * The bridge wraps the hooks of a plugin that was written for Vite, so that they get what Vite would give them:
 * `this.environment`, `{ ssr }`, `chunk.viteMetadata`, module types and the versions in `this.meta`.
 */
import type { StringFilter } from 'rollup'
import { bundlerNamed } from '../../shared/bundler/bundler.ts'
import { compileIdFilter } from '../../shared/bundler/hook-filter.ts'
import { asPlugin, failureOf, handlerOf, ID_PARAMETER, orderOf } from '../../shared/bundler/hooks.ts'
import { outputForRollup } from '../../shared/bundler/rolldown-options.ts'
import { featureOf } from '../../shared/contracts.ts'
import { noteWatchedFiles } from '../../shared/files/files-read.ts'
import type { Environment, Plugin } from '../../shared/types/index.ts'
import { once } from '../../shared/utils/lazy.ts'
import { toPosix } from '../../shared/utils/paths.ts'
import { emittingAssignedFiles } from './assigned-files.ts'
import { createCaching } from './cached/index.ts'
import { addChunkMetadata } from './chunk-metadata.ts'
import { behindStyles, supplyingStyles } from './late-styles.ts'
import { hasOtherType, passesTypeFilter, toJavaScript, typeAt, type TypeFilter } from './module-types.ts'
import { viewOf } from './plugin-view.ts'
import { addVersions, versionsFor, type Versions } from './versions.ts'

type Handler = (this: any, ...parameters: any[]) => any
type Hook =
  Handler | { handler: Handler; order?: 'pre' | 'post'; filter?: { id?: StringFilter; moduleType?: TypeFilter } }

const BUNDLER_HOOKS = new Set([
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
  'banner',
  'intro',
  'outro',
  'footer',
  'renderChunk',
  'augmentChunkHash',
  'renderError',
  'generateBundle',
  'writeBundle',
  'closeBundle',
  'watchChange',
  'closeWatcher',
  'onLog',
])
const SERVER_HOOKS = new Set(['configureServer', 'configurePreviewServer', 'hotUpdate', 'handleHotUpdate'])

/** Where the hooks that are told `{ ssr }` take it. */
const SSR_PARAMETER: Record<string, number> = { resolveId: 2, load: 1, transform: 2 }

/** Gives a bundler's hook what the dev server gives by itself. */
function inBuild(name: string, handler: Handler, environment: Environment): Handler {
  const ssr = environment.config.consumer === 'server'
  return function (...parameters) {
    this.environment = environment
    if (environment.config.build.bundler === 'rolldown') noteWatchedFiles(this)
    if (name in SSR_PARAMETER) parameters[SSR_PARAMETER[name]] = { ...parameters[SSR_PARAMETER[name]], ssr }
    addChunkMetadata(name, parameters, environment.plugins)
    return handler.apply(this, parameters)
  }
}

/** A plugin that finds Vite 8 in the project sets Rolldown's output options. */
const withRollupOutput = (handler: Handler, { logger }: Environment): Handler =>
  function (options) {
    return outputForRollup(handler.call(this, options) ?? options, logger)
  }

/** The bundlers name the plugin that has failed, except in `options` and, on Rolldown, in `outputOptions`. */
const withName = (name: 'options' | 'outputOptions', plugin: Plugin, handler: Handler): Handler =>
  function (options) {
    if (name === 'options') return asPlugin(plugin, () => handler.call(this, options))
    try {
      return handler.call(this, options)
    } catch (error) {
      throw failureOf(plugin, error)
    }
  }

function withVersions(name: string, handler: Handler, versions: Versions): Handler {
  return function (...parameters) {
    // The features get the same `this` in `options`, and must still learn which bundler runs.
    const context = name === 'options' ? Object.create(this, { meta: { value: { ...this.meta } } }) : this
    return handler.apply(addVersions(context, versions), parameters)
  }
}

/** Gives `load` and `transform` Rolldown's module types: in the filter, in the options and in the result. */
function withModuleTypes(
  name: 'load' | 'transform',
  hook: Hook,
  handler: Handler,
  plugin: Plugin,
  isOnRolldown: boolean,
): Handler {
  const details = typeof hook === 'function' ? undefined : hook
  const place = name === 'load' ? 'pre' : (details?.order ?? plugin.enforce)

  function finish(context: any, result: unknown, id: string): unknown {
    if (!hasOtherType(result) || result.moduleType === typeAt(place, id)) return result
    return toJavaScript(context, context.environment, result, id).then((script) => {
      if (script || isOnRolldown) return script ?? result
      context.environment.logger.warnOnce(
        `The plugin "${plugin.name}" gives a module the type "${result.moduleType}", which is not supported. It is read by its name.`,
      )
      return result
    })
  }

  return function (...parameters) {
    const id = parameters[name === 'load' ? 0 : 1]
    if (name === 'transform' && !isOnRolldown) {
      const moduleType = typeAt(place, id)
      if (details?.filter?.moduleType && !passesTypeFilter(details.filter.moduleType, moduleType)) return null
      parameters[2] = { ...parameters[2], moduleType }
    }
    const result = handler.apply(this, parameters)
    return result?.then ? result.then((value: unknown) => finish(this, value, id)) : finish(this, result, id)
  }
}

/** Rollup 5 lets no id with a `\0` through an id filter, and Vite does. So the handler tests the id in its place. */
function withIdFilter(hook: Exclude<Hook, Handler>, handler: Handler, idParameter: number): Hook {
  // Not yet: a plugin may change its filter as late as in `options`.
  const test = once(() => compileIdFilter(hook.filter?.id))
  const filtered: Handler = function (...parameters) {
    const id = toPosix(parameters.at(-1)?.rawId ?? parameters[idParameter])
    return test()?.(id) === false ? null : handler.apply(this, parameters)
  }
  return viewOf(hook, { handler: filtered }, (key, value) =>
    key === 'filter' && value?.id ? viewOf(value, { id: undefined }) : value,
  )
}

/** Gives the function that bridges a plugin for an environment. When serving, any environment will do. */
export function createBridge(environment: Environment): (plugin: Plugin) => Plugin {
  const { build, command, logger, root } = environment.config
  const isOnRolldown = command === 'build' && build.bundler === 'rolldown'
  const versions = versionsFor(root)

  function bridgeHook(plugin: Plugin, name: string, hook: Hook, cached: ReturnType<typeof createCaching>): Hook {
    if (!isOnRolldown && 'filter' in hook && Array.isArray(hook.filter)) {
      logger.warnOnce(
        `The plugin "${plugin.name}" filters "${name}" with a list of expressions, which only Rolldown reads. The hook gets every module.`,
      )
    }
    let handler: Handler = function (...parameters) {
      return handlerOf(hook).apply(this, parameters)
    }
    if (name === 'load' || name === 'transform')
      handler = withModuleTypes(name, hook, cached(name, handler), plugin, isOnRolldown)
    if (name === 'generateBundle' && !bundlerNamed(build.bundler).takesAssignedFiles)
      handler = emittingAssignedFiles(handler)
    if (command === 'build' && BUNDLER_HOOKS.has(name)) handler = inBuild(name, handler, environment)
    if (name === 'outputOptions' && !isOnRolldown) handler = withRollupOutput(handler, environment)
    if (name === 'renderChunk') handler = orderOf(hook) === 'pre' ? supplyingStyles(handler) : behindStyles(handler)
    if (name === 'options' || name === 'outputOptions') handler = withName(name, plugin, handler)
    handler = withVersions(name, handler, versions)
    if (typeof hook === 'function') return handler
    const idParameter = command === 'build' && !isOnRolldown ? ID_PARAMETER[name as 'load'] : undefined
    return idParameter === undefined ? viewOf(hook, { handler }) : withIdFilter(hook, handler, idParameter)
  }

  return (plugin) => {
    const isNative = plugin.name?.startsWith('builtin:')
    if (featureOf(plugin) || (isNative && isOnRolldown)) return plugin
    if (isNative && command === 'build' && !plugin.transform) {
      logger.warnOnce(
        `The plugin "${plugin.name}" is a part of Rolldown, and has no effect on Rollup. Set build.bundler to "rolldown".`,
      )
    }
    const bridged = new Map<string, { given: Hook; hook: Hook }>()
    const cached = createCaching(plugin, () => view)
    const view: Plugin = viewOf(plugin, {}, (name, given) => {
      if (!given || typeof name !== 'string' || !(BUNDLER_HOOKS.has(name) || SERVER_HOOKS.has(name))) return given
      // A banner may be plain text.
      if (typeof (given.handler ?? given) !== 'function') return given
      if (bridged.get(name)?.given !== given)
        bridged.set(name, { given, hook: bridgeHook(plugin, name, given, cached) })
      return bridged.get(name)!.hook
    })
    return view
  }
}
