import { isAbsolute } from 'node:path'
import { createAliasMatcher } from '../../shared/resolver/alias.ts'
import type { ResolvedResolveOptions } from '../../shared/resolver/options.ts'
import { Resolver } from '../../shared/resolver/resolver.ts'
import { resolveSettings } from '../../shared/resolver/settings.ts'
import type { ResolvedConfig, StandaloneResolver } from '../../shared/types/resolved-config.ts'
import { memoize } from '../../shared/utils/lazy.ts'

/** With Sass's prefix, `a/b` may also mean `a/_b` and `a/b/_index`. */
const candidatesFor = (id: string, prefix?: string): string[] =>
  prefix ? [id, id.replace(/[^/]+$/, (name) => prefix + name), `${id}/${prefix}index`] : [id]

/** The resolved config's `createResolver`. */
export function standaloneResolver(
  config: ResolvedConfig,
  options: Partial<ResolvedResolveOptions> & { preferRelative?: boolean; isRequire?: boolean; tryPrefix?: string } = {},
): StandaloneResolver {
  const resolverFor = memoize((name: string): Resolver => {
    const { resolve: own, consumer } = config.environments[name] ?? config.environments.client
    const given = { ...own, root: config.root, consumer, production: config.isProduction, ...options }
    return new Resolver(resolveSettings(given))
  })
  const matchAlias = createAliasMatcher(options.alias ?? config.resolve.alias)

  return async (id, importer, aliasOnly, ssr) => {
    const aliased = matchAlias(id)?.replaced
    if (aliasOnly) return aliased
    const resolver = resolverFor(ssr ? 'ssr' : 'client')
    // No watcher tells this resolver of changes.
    resolver.forget()
    const { preferRelative, isRequire, tryPrefix } = options
    for (const candidate of candidatesFor(aliased ?? id, tryPrefix)) {
      const found = resolver.resolve(candidate, importer, { preferRelative, isRequire, inline: true })
      if (found && (found.external || isAbsolute(found.id))) return found.id
    }
    return undefined
  }
}
