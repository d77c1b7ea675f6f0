import type { Alias } from './options/resolve.ts'

/** For a specifier that the alias matches. `$` is special in the replacement only after a regular expression. */
export const applyAlias = (specifier: string, { find, replacement }: Alias): string =>
  typeof find === 'string' ? replacement + specifier.slice(find.length) : specifier.replace(find, replacement)
