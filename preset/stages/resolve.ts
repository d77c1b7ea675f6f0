import { isAbsolute } from 'node:path'
import { resolve } from '../../plugins/resolve/index.ts'
import { lists } from '../../shared/bundler/neighbours.ts'
import { createAliasMatcher } from '../../shared/resolver/alias.ts'
import { RESOLVE_RULES, type ResolvedResolveOptions } from '../../shared/resolver/options.ts'
import { Resolver } from '../../shared/resolver/resolver.ts'
import { resolveSettings } from '../../shared/resolver/settings.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { EnvironmentConfig, ResolvedConfig, StandaloneResolver } from '../../shared/types/resolved-config.ts'
import { knownOptions } from '../../shared/utils/check-options.ts'
import { lazyRequire } from '../../shared/utils/lazy.ts'
import type { Stage } from '../stage.ts'

const rollupCommonJs = lazyRequire<(options: object) => Plugin>('@rollup/plugin-commonjs')

/** These only make `@rollup/plugin-commonjs` convert more, and the feature converts all of that anyway. */
const COVERED_OPTIONS = ['include', 'extensions', 'transformMixedEsModules', 'sourceMap']

/** `@rollup/plugin-commonjs` takes over when `build.commonjsOptions` asks for what only it can do. */
function tunedCommonJs({ build, command, logger }: EnvironmentConfig): Plugin[] {
  const options = build.commonjsOptions ?? {}
  if (command !== 'build' || Object.keys(options).every((name) => COVERED_OPTIONS.includes(name))) return []
  if (build.bundler !== 'rolldown') return [rollupCommonJs()(options)]
  logger.warnOnce('The option "build.commonjsOptions" has no effect on Rolldown, which converts CommonJS itself.')
  return []
}

export const resolveStage: Stage = ({ config, common, listed }) => {
  const hasOwnConverter = lists(listed, 'commonjs')
  const tuned = hasOwnConverter ? [] : tunedCommonJs(config)
  const [alias, resolver, ...converters] = resolve({
    ...common,
    ...knownOptions(config.resolve, RESOLVE_RULES),
    platform: config.platform === 'browser' ? 'browser' : undefined,
    production: config.isProduction,
    commonjs: !hasOwnConverter && !tuned.length,
  })
  return { first: [alias], early: [resolver], late: tuned, last: converters }
}

/** With Sass's prefix, `a/b` may also mean `a/_b` and `a/b/_index`. */
const spellingsOf = (id: string, prefix?: string): string[] =>
  prefix ? [id, id.replace(/[^/]+$/, (name) => prefix + name), `${id}/${prefix}index`] : [id]

/** The resolved config's `createResolver`. */
export function standaloneResolver(
  config: ResolvedConfig,
  options: Partial<ResolvedResolveOptions> & { preferRelative?: boolean; isRequire?: boolean; tryPrefix?: string } = {},
): StandaloneResolver {
  const resolvers = new Map<string, Resolver>()
  const resolverFor = (name: string): Resolver => {
    const { resolve: own, consumer } = config.environments[name] ?? config.environments.client
    const given = { ...own, root: config.root, consumer, production: config.isProduction, ...options }
    if (!resolvers.has(name)) resolvers.set(name, new Resolver(resolveSettings(given)))
    return resolvers.get(name)!
  }
  const matchAlias = createAliasMatcher(options.alias ?? config.resolve.alias)

  return async (id, importer, aliasOnly, ssr) => {
    const aliased = matchAlias(id)?.replaced
    if (aliasOnly) return aliased
    const resolver = resolverFor(ssr ? 'ssr' : 'client')
    // No watcher tells this resolver of changes.
    resolver.forget()
    const { preferRelative, isRequire, tryPrefix } = options
    for (const spelling of spellingsOf(aliased ?? id, tryPrefix)) {
      const found = resolver.resolve(spelling, importer, { preferRelative, isRequire, inline: true })
      if (found && (found.external || isAbsolute(found.id))) return found.id
    }
    return undefined
  }
}
