import { handlerOf } from '../../shared/bundler/hooks.ts'
import { aliasPattern, createAliasMatcher } from '../../shared/resolver/alias.ts'
import type { Alias } from '../../shared/resolver/options.ts'
import type { Plugin } from '../../shared/types/plugin.ts'

/** It runs ahead of every other plugin, so that they all see the specifier that an alias stands for. */
export function aliasPlugin(aliases: readonly Alias[]): Plugin {
  const name = 'web:alias'
  if (!aliases.length) return { name }
  const match = createAliasMatcher(aliases)
  return {
    name,
    resolveId: {
      filter: { id: aliases.map(({ find }) => aliasPattern(find)) },
      handler(source, importer, options) {
        const found = match(source)
        if (!found) return null
        const { customResolver } = found.alias
        if (!customResolver) return this.resolve(found.replaced, importer, { ...options, skipSelf: true })
        const hook = typeof customResolver === 'function' ? customResolver : customResolver.resolveId
        return handlerOf(hook).call(this, found.replaced, importer, options)
      },
    },
  }
}
