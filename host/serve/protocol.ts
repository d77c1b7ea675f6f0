/** Where the script for pages is, below the base. */
export const CLIENT_PATH = '/@serve/client'

/** A page says which build it comes from, because the next may have ended before its socket was open. */
export const HELLO_EVENT = 'web:serve:hello'

/** What `serve({ hot: true })` starts the dev server's process with. */
export interface HotStart {
  configFile: string
  /** For a config that is a function. */
  flags: Record<string, unknown>
  /** Tells the `serve()` that started it from others in the config. */
  key: string
  formerPort?: number
  /** The bundler starts over when the config file changes, and this process with it. */
  isReloadedByBundler: boolean
}

export type HotRequest =
  { type: 'writes'; folder: string; files: string[] } | { type: 'other-outputs'; folders: string[] }

export type HotStatus =
  | { type: 'ready'; port: number; host?: string | boolean; urls: { local: string[]; network: string[] } }
  | { type: 'failed'; message: string; code?: string }
