import type { Plugin } from 'rollup'
import { flattenPlugins } from '../shared/bundler/hooks.ts'
import { watchedConfigOf } from '../shared/bundler/join-build.ts'
import { bundlesTypes, inTypesBuild } from '../shared/bundler/neighbours.ts'
import { isOffered, type Offers } from '../shared/contracts.ts'
import { passFileClock } from '../shared/guard/written-files.ts'
import type { EnvironmentConfig, UserConfig } from '../shared/types/index.ts'

let lastCall = 0

// The features add their keys to `UserConfig`, so the package's types have to load theirs.
export type { FEATURES } from './features.ts'

/** Everything that a web app needs from Rollup. The options have the names and shape of Vite's config. */
export function web(options: UserConfig = {}): Plugin {
  // Kept across watch rebuilds, so that plugins keep their state and Rollup's cache stays valid.
  const configs = new WeakMap<object, EnvironmentConfig>()

  // No two calls have the same time, so it also tells a repeated build from another one of the config.
  const calledAt = (lastCall = Math.max(Date.now(), lastCall + 0.001))
  // Another build of the config may write within milliseconds, and its files must not look like leftovers.
  passFileClock(calledAt)

  return {
    name: 'web',
    api: { presetOptions: options } satisfies Offers,
    async options(input) {
      const listed = await flattenPlugins(input.plugins as Plugin[])
      // An earlier web() of this list has taken this one's options too.
      if (isOffered(listed, 'hasPreset') && !isOffered(listed, 'presetOptions')) return null
      if (bundlesTypes(listed)) return inTypesBuild(input, listed)
      const { expandPreset, resolveForBundler } = await import('./expand.ts')
      const build = watchedConfigOf(this, input)
      if (!configs.has(build)) configs.set(build, await resolveForBundler(this, input, calledAt))
      return expandPreset(this, input, configs.get(build)!)
    },
  }
}
