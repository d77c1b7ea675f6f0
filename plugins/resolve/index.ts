import { FEATURE_RULES } from '../../shared/bundler/common-options.ts'
import { defineAdapter } from '../../shared/bundler/dev-adapter.ts'
import { defineFeature } from '../../shared/feature.ts'
import { RESOLVE_RULES } from '../../shared/resolver/options.ts'
import type { ResolvePluginOptions } from '../../shared/resolver/settings.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { resolveBuild } from './build.ts'
import { resolveDev as dev } from './dev.ts'

export type { Alias, AliasOptions } from '../../shared/resolver/options.ts'
export type { ResolvePluginOptions }

/** Finds what imports name (files, packages, aliases), for browsers or servers, and lets CommonJS be imported. */
export const resolve = defineFeature<ResolvePluginOptions, Plugin[]>({
  name: 'resolve',
  offers: ({ commonjs = true }) => ({ resolver: { convertsCommonJs: commonjs } }),
  forNode: { noExternal: true },
  rules: { ...FEATURE_RULES, ...RESOLVE_RULES, production: 'boolean', commonjs: 'boolean' },
  build: resolveBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const resolveDev: (options?: ResolvePluginOptions) => Plugin[] = defineAdapter(resolve)

export default resolve
