import type { WebSocket, WebSocketServer as RawSocketServer } from 'ws'

export interface Update {
  type: 'js-update' | 'css-update'
  /** The module that accepts the update. */
  path: string
  /** The module that is loaded anew. */
  acceptedPath: string
  timestamp: number
  explicitImportRequired?: boolean
  isWithinCircularImport?: boolean
  firstInvalidatedBy?: string
  invalidates?: string[]
}

export interface ConnectedPayload {
  type: 'connected'
}

export interface PingPayload {
  type: 'ping'
}

export interface UpdatePayload {
  type: 'update'
  updates: Update[]
  /** The modules that failed to compile and have not changed since. */
  unfixed?: UnfixedError[]
}

export interface UnfixedError {
  path: string
  err: ErrorPayload['err']
}

export interface PrunePayload {
  type: 'prune'
  paths: string[]
}

export interface FullReloadPayload {
  type: 'full-reload'
  /** The page to reload. Without it, or with `*`, every page reloads. */
  path?: string
  triggeredBy?: string
}

export interface CustomPayload {
  type: 'custom'
  event: string
  data?: any
}

export interface ErrorPayload {
  type: 'error'
  err: {
    [name: string]: any
    message: string
    stack: string
    id?: string
    frame?: string
    plugin?: string
    pluginCode?: string
    loc?: { file?: string; line: number; column: number }
  }
}

export type HotPayload =
  ConnectedPayload | PingPayload | UpdatePayload | FullReloadPayload | CustomPayload | ErrorPayload | PrunePayload

export interface InvalidatePayload {
  path: string
  message: string | undefined
  firstInvalidatedBy: string
}

/** The data of each named event. Add your own events by declaration merging. */
export interface CustomEventMap {
  'vite:beforeUpdate': UpdatePayload
  'vite:afterUpdate': UpdatePayload
  'vite:beforePrune': PrunePayload
  'vite:beforeFullReload': FullReloadPayload
  'vite:error': ErrorPayload
  'vite:invalidate': InvalidatePayload
  'vite:ws:connect': { webSocket: globalThis.WebSocket }
  'vite:ws:disconnect': { webSocket: globalThis.WebSocket }
  'vite:client:connect': undefined
  'vite:client:disconnect': undefined
}

export type InferCustomEventPayload<Name extends string> = Name extends keyof CustomEventMap
  ? CustomEventMap[Name]
  : any

export interface HotChannelClient {
  send(payload: HotPayload): void
}

export type HotChannelListener<Name extends string = string, Client = HotChannelClient> = (
  data: InferCustomEventPayload<Name>,
  client: Client,
) => void

/** The way between an environment and whatever runs its code, as its author supplies it. */
export interface HotChannel<Api = any> {
  /** The other end is trusted: `server.fs` does not limit the modules that it asks for. */
  skipFsCheck?: boolean
  send?(payload: HotPayload): void
  on?<Name extends string>(event: Name, listener: HotChannelListener<Name>): void
  on?(event: 'connection', listener: () => void): void
  off?(event: string, listener: Function): void
  listen?(): void
  close?(): Promise<unknown> | void
  api?: Api
}

export interface NormalizedHotChannelClient {
  send(payload: HotPayload): void
  send(event: string, data?: CustomPayload['data']): void
}

/** A hot channel with every member in place, as `environment.hot` offers it. */
export interface NormalizedHotChannel<Api = any> {
  send(payload: HotPayload): void
  send<Name extends string>(event: Name, data?: InferCustomEventPayload<Name>): void
  on<Name extends string>(event: Name, listener: HotChannelListener<Name, NormalizedHotChannelClient>): void
  on(event: 'connection', listener: () => void): void
  off(event: string, listener: Function): void
  /** Answers a module runner's call that arrived some other way than through the channel. */
  handleInvoke(payload: HotPayload): Promise<{ result: any } | { error: any }>
  listen(): void
  close(): Promise<unknown> | void
  api?: Api
}

export interface WebSocketClient extends NormalizedHotChannelClient {
  socket: WebSocket
}

/** `server.ws`: the socket to every open page. */
export interface WebSocketServer {
  readonly clients: Set<WebSocketClient>
  /** Sends to every page. */
  send(payload: HotPayload): void
  send<Name extends string>(event: Name, data?: InferCustomEventPayload<Name>): void
  /** Listens to an event that pages send, or to one of the underlying `ws` server, such as `connection`. */
  on: RawSocketServer['on'] &
    (<Name extends string>(event: Name, listener: HotChannelListener<Name, WebSocketClient>) => void)
  off(event: string, listener: Function): void
  /** Opens the socket's own port, if it has one. */
  listen(): void
  close(): Promise<void>
}

/** What a page must know to open the socket. What is left out is taken from the URL of the script. */
export interface SocketSettings {
  protocol?: string
  host?: string
  port?: number
  path: string
  token: string
  /** Milliseconds between the pings that keep an idle socket open. */
  timeout: number
  /** Whether errors are shown in the page. */
  overlay: boolean
  /** The server's own `host:port`, to try when a reverse proxy does not pass sockets on. */
  directHost?: string
  /** How many updates and reloads the server had sent when the page began to load. */
  since?: number
}
