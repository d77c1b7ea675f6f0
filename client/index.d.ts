// Global declarations can be joined only by references: an import would turn this file into a module.
/// <reference path="./assets.d.ts" />
/// <reference path="./styles.d.ts" />
/// <reference path="./queries.d.ts" />

declare module '*.json5' {
  const value: any
  export default value
}

declare module 'vite/modulepreload-polyfill' {}

/** Declare your own variables by adding to this interface. */
interface ImportMetaEnv {
  readonly [name: string]: any
  readonly BASE_URL: string
  readonly MODE: string
  readonly DEV: boolean
  readonly PROD: boolean
  readonly SSR: boolean
}

interface ImportMeta {
  url: string
  readonly env: ImportMetaEnv
  /** Set only in dev. */
  readonly hot?: import('./hot.js').HotContext
  glob: import('./glob.js').ImportGlob
}

interface WindowEventMap {
  /** A lazy import, or a file that it needs, failed to load. `preventDefault()` keeps the error from being thrown. */
  'vite:preloadError': Event & { payload: Error }
}
