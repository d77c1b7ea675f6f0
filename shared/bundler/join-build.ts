/**
 * What a single feature does in the `options` hook, when it first sees the build that lists it: it makes sure that no
 * other build shares its state, follows a `platform` that another feature states, and finds its place in the list.
 */
import type { InputOptions, MinimalPluginContext, RollupOptions } from 'rollup'
import { featureOf, isOffered, type Feature } from '../contracts.ts'
import type { Plugin } from '../types/plugin.ts'
import { bundlerOf } from './bundler.ts'
import type { Platform } from './common-options.ts'
import { fileSystem } from './file-system.ts'
import { asPlugin, flattenPlugins, handlerOf, pluginsWithHook } from './hooks.ts'
import { bundlesTypes, inTypesBuild, inWorkingOrder } from './neighbours.ts'

/** Calls `options` hooks that the bundler does not know of, because it listed its own before the plugins were there. */
export async function runOptionsHooks(
  context: MinimalPluginContext,
  plugins: readonly Plugin[],
  given: InputOptions,
): Promise<InputOptions> {
  let options = given
  for (const plugin of pluginsWithHook(plugins, 'options')) {
    options = (await asPlugin(plugin, () => handlerOf(plugin.options).call(context, options))) ?? options
  }
  return options
}

/** An object that all rebuilds of one watched config have in common, and no other build. */
export const watchedConfigOf = ({ meta }: MinimalPluginContext, { output }: RollupOptions): object =>
  (meta.watchMode && output) || {}

/** The platform that a build states: in one of its features, or in Rolldown's option of that name. */
export function statedPlatform(input: InputOptions, plugins: readonly Plugin[]): Platform | undefined {
  const stated = plugins.map((plugin) => featureOf(plugin)?.options.platform)
  const byBundler = 'platform' in input && input.platform === 'node' ? 'node' : undefined
  return stated.find((name) => name === 'node' || name === 'browser') ?? byBundler
}

/** The preset sets features up itself. */
const hasPreset = (plugins: Plugin[]): boolean => isOffered(plugins, 'presetOptions') || isOffered(plugins, 'hasPreset')

export function joinBuilds(parts: Plugin[], feature: Feature, isSharedByBuilds: boolean): void {
  // A plugin with only output hooks may stand in `output.plugins`, where Rollup warns of an `options` hook.
  if (!parts.some((part) => part.options || part.buildStart || part.resolveId || part.load || part.transform)) return
  const instances = new WeakMap<object, Plugin[]>()
  let isTaken = false

  /** The first build gets the objects that the user holds, and each other build gets its own. */
  function partsFor(build: object, platform: Platform | undefined): Plugin[] {
    const inherits = platform && !feature.options.platform
    if (isSharedByBuilds || (!isTaken && !inherits)) instances.set(build, parts)
    else if (!instances.has(build)) instances.set(build, feature.build(inherits ? { platform } : {}))
    isTaken = true
    return instances.get(build)!
  }

  async function join(context: MinimalPluginContext, input: InputOptions, listed: Plugin[]): Promise<InputOptions> {
    if (bundlesTypes(listed)) return inTypesBuild(input, listed)
    // A copy that the user has changed, as in `{ ...json(), apply }`, cannot be made again.
    const isAsMade = parts.every((part) => listed.includes(part))
    const own = isAsMade ? partsFor(watchedConfigOf(context, input), statedPlatform(input, listed)) : parts
    const plugins = listed.flatMap((plugin) => {
      const index = isAsMade ? parts.indexOf(plugin) : -1
      return index < 0 ? plugin : own.slice(index, index < parts.length - 1 ? index + 1 : undefined)
    })
    const fs = context.meta.watchMode && bundlerOf(context).takesFileSystem && !input.fs && { fs: fileSystem() }
    return runOptionsHooks(context, own === parts ? [] : own, { ...input, ...fs, plugins: inWorkingOrder(plugins) })
  }

  for (const [index, part] of parts.entries()) {
    const hook = part.options
    if (index && !hook) continue
    part.options = {
      ...(typeof hook === 'object' && hook),
      async handler(given) {
        const listed = await flattenPlugins(given.plugins as Plugin[])
        const input = index || hasPreset(listed) ? given : await join(this, given, listed)
        const plugins = input === given ? listed : await flattenPlugins(input.plugins as Plugin[])
        const isReplaced = !plugins.some((plugin) => featureOf(plugin) === feature)
        return (hook && !isReplaced && (await handlerOf(hook).call(this, input))) || input
      },
    }
  }
}
