/** Specifiers that name a package: no path, no `#import`, no URL and no virtual module. */
export const BARE_SPECIFIER = /^[\w@$~][^:]*(?:$|\?)/

/** URLs that the platform fetches itself. */
export const REMOTE_URL = /^(?:(?:https?:)?\/\/|data:)/i

export const isRelative = (specifier: string): boolean => /^\.\.?(?:$|[/?])/.test(specifier)

/** `@scope/name` of `@scope/name/deep.js?raw`. */
export const packageNameOf = (specifier: string): string => /^(?:@[^/]*\/)?[^/?]*/.exec(specifier)![0]

/** Whether a list of packages and deep imports covers a specifier. */
export const isListed = (names: readonly string[], specifier: string): boolean =>
  names.some((name) => specifier === name || specifier.startsWith(name.endsWith('/') ? name : `${name}/`))

/**
 * The ways to split a specifier into a path and what follows it, likeliest first. `?` and `#` may be part of a name,
 * so only the disk can tell which is right.
 */
export function possibleSplitsOf(specifier: string): [path: string, suffix: string][] {
  if (!specifier.includes('?') && !specifier.includes('#', 1)) return [[specifier, '']]
  const placesOf = (mark: RegExp): number[] => Array.from(specifier.matchAll(mark), ({ index }) => index)
  return [...placesOf(/\?/g), specifier.length, ...placesOf(/#/g).reverse()]
    .filter((end) => end > 0)
    .map((end) => [specifier.slice(0, end), specifier.slice(end)])
}
