import type { SocketSettings } from '../../shared/types/hot.ts'

export interface ClientSettings {
  base: string
  /** Left out if the server has no socket. */
  socket?: SocketSettings
}

/** The server writes it ahead of the client's code. */
declare const __WEB_SETTINGS__: ClientSettings

export const settings = __WEB_SETTINGS__

/** The base on the server that sent this script, which need not be the one that sent the page. */
export const baseUrl = new URL(settings.base, import.meta.url).href
