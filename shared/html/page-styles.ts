import { offersOf, type PageStyles } from '../contracts.ts'
import type { Plugin } from '../types/plugin.ts'

/** Of several providers the first renders for all. */
export function findPageStyles(plugins: readonly Pick<Plugin, 'api'>[]): PageStyles | undefined {
  const all = offersOf(plugins, 'pageStyles')
  return all[0] && { ...all[0], importsDifferFromLinks: all.some((provider) => provider.importsDifferFromLinks) }
}
