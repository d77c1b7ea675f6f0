/**
 * Other plugins than ours cannot be made again for a worker, since their options are private, and cannot simply be
 * listed twice, since they hold state. So the main build lends the hooks that work on one module, and keeps those that
 * start and end a build. A worker is bundled while the main build runs, so TypeScript's program is there to be asked.
 */
import { featureOf } from '../../shared/contracts.ts'
import type { Plugin } from '../../shared/types/plugin.ts'

/** The hosts' own plugins, and `@rollup/plugin-commonjs`, whose state is that of one module graph. */
const NOT_LENT = /^(?:web$|web:|vite:|commonjs(?:--resolver)?$)/

/** Gives nothing for a plugin that has nothing to lend. */
export function lend(plugin: Plugin): Plugin[] {
  const { name, version, enforce, resolveId, load, transform, renderChunk } = plugin
  if (featureOf(plugin) || NOT_LENT.test(name)) return []
  // Rolldown's native plugins are only descriptions, from which each build makes its own.
  if (name?.startsWith('builtin:')) return [plugin]
  // Most `renderChunk` hooks are about the page or the main bundle, as a banner or a live-reload script is.
  const hooks = { resolveId, load, transform, renderChunk: name === 'terser' ? renderChunk : undefined }
  const lent = Object.entries(hooks).filter(([, hook]) => hook)
  return lent.length ? [{ name, version, enforce, ...Object.fromEntries(lent) }] : []
}
