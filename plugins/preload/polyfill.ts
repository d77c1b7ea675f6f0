import type { Plugin } from '../../shared/types/plugin.ts'

/** Without the usual `\0`, because in Rollup 5 no hook filter matches an id that has one. */
const POLYFILL_ID = 'web:modulepreload-polyfill'

/** Warms the HTTP cache with the same request that the import will make. */
export const POLYFILL = `if (typeof document != 'undefined' && !document.createElement('link').relList.supports('modulepreload')) {
  const fetchLinks = () => document.querySelectorAll('link[rel=modulepreload]').forEach((link) => {
    if (link.fetched) return
    link.fetched = true
    const credentials = link.crossOrigin == 'use-credentials' ? 'include' : 'same-origin'
    fetch(link.href, { credentials, integrity: link.integrity, referrerPolicy: link.referrerPolicy }).catch(() => {})
  })
  fetchLinks()
  new MutationObserver(fetchLinks).observe(document.head, { childList: true })
}
`

/** The hooks that make `vite/modulepreload-polyfill` a module with this code. */
export const polyfillHooks = (code: string): Pick<Plugin, 'resolveId' | 'load'> => ({
  // Early, because the project may have the package `vite` installed.
  resolveId: { order: 'pre', filter: { id: /^vite\/modulepreload-polyfill(?:\.js)?$/ }, handler: () => POLYFILL_ID },
  load: {
    filter: { id: /^web:modulepreload-polyfill$/ },
    handler: () => ({ code, map: { mappings: '' }, moduleSideEffects: true }),
  },
})
