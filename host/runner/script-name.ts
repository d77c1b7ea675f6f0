import { decodePath } from '../../shared/utils/urls.ts'

const SCHEME = 'module:'

/** The name that one version of a module has in stack traces. Engines take none with spaces or quotes. */
export const scriptNameOf = (id: string, version: number): string =>
  SCHEME +
  id.replace(/[^\w/.:@?=&-]/gu, (character) => (character === "'" ? '%27' : encodeURIComponent(character))) +
  `#${version}`

export function moduleOfScript(name: string): { id: string; version: number } | undefined {
  if (!name.startsWith(SCHEME)) return undefined
  const [id, version] = name.slice(SCHEME.length).split('#')
  return { id: decodePath(id), version: Number(version) }
}
