import { decodePath } from '../../shared/urls.ts'

const SCHEME = 'module:'

/** The name that a module's code has in stack traces. Engines take none with spaces or quotes. */
export const scriptNameOf = (id: string): string =>
  SCHEME + id.replace(/[^\w/.:@?=&-]/gu, (character) => (character === "'" ? '%27' : encodeURIComponent(character)))

export const idOfScript = (name: string): string | undefined =>
  name.startsWith(SCHEME) ? decodePath(name.slice(SCHEME.length)) : undefined
