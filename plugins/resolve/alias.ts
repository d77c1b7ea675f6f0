import { applyAlias } from '../../shared/apply-alias.ts'
import { escapeRegExp } from '../../shared/escape.ts'
import { handlerOf } from '../../shared/hooks.ts'
import type { Alias } from '../../shared/options/resolve.ts'
import type { Plugin } from '../../shared/types/plugin.ts'

function patternOf(find: Alias['find']): RegExp {
  if (typeof find !== 'string') return new RegExp(find.source, find.flags.replace(/[gy]/g, ''))
  return new RegExp(`^${escapeRegExp(find)}${find.endsWith('/') ? '' : '(?:$|[/?])'}`)
}

/** Gives the first alias that matches a specifier, and the specifier with it applied. */
export function createAliasMatcher(
  aliases: readonly Alias[],
): (specifier: string) => { alias: Alias; replaced: string } | undefined {
  const patterns = aliases.map(({ find }) => patternOf(find))
  return (specifier) => {
    const alias = aliases.find((_, index) => patterns[index].test(specifier))
    return alias && { alias, replaced: applyAlias(specifier, alias) }
  }
}

/** It runs ahead of every other plugin, so that they all see the specifier that an alias stands for. */
export function aliasPlugin(aliases: readonly Alias[]): Plugin {
  const name = 'web:alias'
  if (!aliases.length) return { name }
  const match = createAliasMatcher(aliases)
  return {
    name,
    resolveId: {
      filter: { id: aliases.map(({ find }) => patternOf(find)) },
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
