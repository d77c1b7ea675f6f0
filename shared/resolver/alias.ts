import { escapeRegExp } from '../utils/escape.ts'
import type { Alias } from './options.ts'

/** For a specifier that the alias matches. `$` is special in the replacement only after a regular expression. */
const applyAlias = (specifier: string, { find, replacement }: Alias): string =>
  typeof find === 'string' ? replacement + specifier.slice(find.length) : specifier.replace(find, replacement)

export function aliasPattern(find: Alias['find']): RegExp {
  if (typeof find !== 'string') return new RegExp(find.source, find.flags.replace(/[gy]/g, ''))
  return new RegExp(`^${escapeRegExp(find)}${find.endsWith('/') ? '' : '(?:$|[/?])'}`)
}

/** Gives the first alias that matches a specifier, and the specifier with it applied. */
export function createAliasMatcher(
  aliases: readonly Alias[],
): (specifier: string) => { alias: Alias; replaced: string } | undefined {
  const patterns = aliases.map(({ find }) => aliasPattern(find))
  return (specifier) => {
    const alias = aliases.find((_, index) => patterns[index].test(specifier))
    return alias && { alias, replaced: applyAlias(specifier, alias) }
  }
}
