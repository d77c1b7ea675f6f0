import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import type { ResolvePluginOptions } from '../../shared/resolver/settings.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { resolveBuild } from './build.ts'
import { resolveDev as dev } from './dev.ts'
import { RESOLVE_CONFIG, RESOLVE_PLUGIN_RULES } from './options.ts'

export type { Alias, AliasOptions } from '../../shared/resolver/options.ts'

/** Finds what imports name (files, packages, aliases), for browsers or servers, and lets CommonJS be imported. */
export const resolve = defineFeature<ResolvePluginOptions, Plugin[]>({
  name: 'resolve',
  offers: ({ commonjs = true }) => ({ resolver: { convertsCommonJs: commonjs } }),
  forNode: { noExternal: true },
  rules: RESOLVE_PLUGIN_RULES,
  config: RESOLVE_CONFIG,
  slot: 'last',
  build: resolveBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const resolveDev: (options?: ResolvePluginOptions) => Plugin[] = defineAdapter(resolve)

export { resolve as default, type ResolvePluginOptions }
