import type { PluginContext } from 'rollup'
import { isBeingCached, keepOutOfCache, reliesOn, type Checks } from '../../shared/cacheable.ts'
import type { Compiled, StyleCompiler } from './compile/compiler.ts'
import { askPluginsOf, type Search } from './compile/resolver.ts'
import { identityOf } from './modules/identity.ts'

/** What the step that makes JavaScript needs of a compiled stylesheet. It is JSON. */
export interface Kept extends Pick<Compiled, 'css' | 'map' | 'file' | 'exports' | 'composed'> {
  dependencies: string[]
}

/** How the dev server's cache tells that a compiled stylesheet still holds. The last check hands it to `keep`. */
export const styleChecks = (getCompiler: () => StyleCompiler, keep: (id: string, kept: Kept) => void): Checks => ({
  hasPostcssConfig: async () => Boolean(await getCompiler().postcssConfig()),
  identity: (_context, file: string) => identityOf(file, '', getCompiler().settings.root),
  search(context, method: Search['method'], question: Search['question']) {
    const resolver = getCompiler().createResolver(askPluginsOf(context))
    return resolver[method](...question)
  },
  keep: (_context, id: string, kept: Kept) => keep(id, kept),
})

/** Tells the cache what went into a stylesheet, besides the files that are watched. */
export function noteInputs(
  context: PluginContext,
  id: string,
  { jobs }: Compiled,
  kept: Kept,
  { settings }: StyleCompiler,
): void {
  if (!isBeingCached(context)) return
  if (!jobs.every(({ isTraced }) => isTraced)) return keepOutOfCache(context)
  reliesOn(context, 'hasPostcssConfig', [], false)
  for (const { file, resolver } of jobs) {
    if (kept.exports) reliesOn(context, 'identity', [file], identityOf(file, '', settings.root))
    for (const { method, question, found } of resolver.searches) reliesOn(context, 'search', [method, question], found)
  }
  reliesOn(context, 'keep', [id, kept])
}
