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
  readonly hot?: import('../hot.js').HotContext
  glob: import('../glob.js').ImportGlob
}
