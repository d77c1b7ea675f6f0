// Global declarations can be joined only by references: an import would turn this file into a module.
/// <reference path="./assets.d.ts" />
/// <reference path="./styles.d.ts" />
/// <reference path="./queries.d.ts" />
/// <reference path="./types/importMeta.d.ts" />

declare module '*.json5' {
  const value: any
  export default value
}

declare module 'vite/modulepreload-polyfill' {}

interface WindowEventMap {
  /** A lazy import, or a file that it needs, failed to load. `preventDefault()` keeps the error from being thrown. */
  'vite:preloadError': Event & { payload: Error }
}
