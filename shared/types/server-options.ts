import type { IncomingMessage, OutgoingHttpHeaders, Server, ServerResponse } from 'node:http'
import type { Http2SecureServer } from 'node:http2'
import type { ServerOptions as HttpsOptions } from 'node:https'
import type { ChokidarOptions } from 'chokidar'
import type { ProxyServer, ServerOptions as HttpProxyOptions } from 'http-proxy-3'

export type HttpServer = Server | Http2SecureServer

/** Where a server can be reached, base included. */
export interface ResolvedServerUrls {
  local: string[]
  network: string[]
}

type BypassResult = string | boolean | null | undefined | void

/** The options of `http-proxy-3`, and a few more. */
export interface ProxyOptions extends HttpProxyOptions {
  /** Changes the path and query before the request is passed on. */
  rewrite?: (path: string) => string
  /** Gets the proxy, to listen to its events. */
  configure?: (proxy: ProxyServer, options: ProxyOptions) => void
  /** Returns a path to serve in place of proxying, or `false` for a 404. A WebSocket has no `response`. */
  bypass?: (
    request: IncomingMessage,
    response: ServerResponse | undefined,
    options: ProxyOptions,
  ) => BypassResult | Promise<BypassResult>
  /** Gives a WebSocket request the target's origin. The target can then no longer tell which page asks. */
  rewriteWsOrigin?: boolean
}

export type CorsOrigin = boolean | string | RegExp | (string | RegExp)[]

/** The options of the `cors` package. */
export interface CorsOptions {
  /** The origins that may read responses, or `true` for any. */
  origin?:
    CorsOrigin | ((origin: string | undefined, answer: (error: Error | null, origins?: CorsOrigin) => void) => void)
  /** The methods that they may use. */
  methods?: string | string[]
  /** The headers that they may send. Default: those that they ask for. */
  allowedHeaders?: string | string[]
  /** The response headers that they may read. */
  exposedHeaders?: string | string[]
  /** Let them send cookies. */
  credentials?: boolean
  /** Seconds for which a browser may keep the answer to a preflight request. */
  maxAge?: number
  /** Pass preflight requests on to the next middleware. */
  preflightContinue?: boolean
  /** The status of the answer to a preflight request. Default: 204. */
  optionsSuccessStatus?: number
}

export interface WsOptions {
  /** `ws` or `wss`. Default: as the page's script was loaded. */
  protocol?: string
  /** The host that pages connect to, and that a port of the socket's own is opened on. */
  host?: string
  /** A port of the socket's own. Default: the server's, or 24678 in middleware mode. */
  port?: number
  /** The port that pages connect to, where a proxy stands between. */
  clientPort?: number
  /** The socket's path below the base. */
  path?: string
  /** Milliseconds between the pings that keep an idle socket open. Default: 30000. */
  timeout?: number
  /** A server of yours that carries the socket. */
  server?: HttpServer
}

export interface HmrOptions extends WsOptions {
  /** Show errors in the page. Default: `true`. */
  overlay?: boolean
}

/** The options of `chokidar`. Strings in `ignored` are globs. */
export type WatchOptions = ChokidarOptions & {
  /** An option of chokidar 3, which has no effect. */
  disableGlobbing?: boolean
  /** An option of chokidar 3, which has no effect. */
  useFsEvents?: boolean
}

/** What the dev server, the preview server and `serve()` have in common. */
export interface HttpOptions {
  /** The address to listen on, or `true` for all. Default: `'localhost'`. */
  host?: string | boolean
  /** The port. If it is taken, the next free one is used. */
  port?: number
  /** Stop if the port is taken. */
  strictPort?: boolean
  /** Host names that may be asked for, besides localhost and IP addresses. `.a.test` covers subdomains. */
  allowedHosts?: string[] | true
  /** Serve over TLS, with HTTP/2. */
  https?: HttpsOptions
  /** Open the browser at the start, at this path if it is a string. */
  open?: boolean | string
  /** Requests to pass to other servers, by path prefix, or by pattern if the key starts with `^`. */
  proxy?: Record<string, string | ProxyOptions>
  /** Who may read responses across origins. Default: pages on loopback. */
  cors?: boolean | CorsOptions
  /** Headers for every response. */
  headers?: OutgoingHttpHeaders
}

export interface ServerOptions extends HttpOptions {
  /** Send modules to the browser in batches. `false` sends one a request. Default: `true`. */
  batch?: boolean
  /** Hot updates and their socket, or `false` for none. */
  hmr?: boolean | HmrOptions
  /** The socket's address, or `false` for no socket. */
  ws?: false | WsOptions
  /** Files to compile before they are asked for. */
  warmup?: {
    /** Globs of files for the browser. */
    clientFiles?: string[]
    /** Globs of files for the `ssr` environment. */
    ssrFiles?: string[]
  }
  /** Options for the file watcher, or `null` to watch nothing. */
  watch?: WatchOptions | null
  /** Start no HTTP server, and leave `middlewares` to another one. */
  middlewareMode?:
    | boolean
    | {
        /** That server, so that WebSockets can be proxied. */
        server: HttpServer
      }
  /** Which files may be read for a request. */
  fs?: {
    /** Refuse files outside `allow` that the app does not import. Default: `true`. */
    strict?: boolean
    /** The folders and files that may be read. Default: the workspace's root. */
    allow?: string[]
    /** Globs of files that are never served. Default: `.env` files, keys, certificates, npm and Yarn configs, `.git`. */
    deny?: string[]
  }
  /** The origin that asset URLs start with, for pages that another server sends. */
  origin?: string
  /** Compile a module's imports before they are asked for. Default: `true`. */
  preTransformRequests?: boolean
  /** Which sources DevTools hides. Default: those in node_modules. */
  sourcemapIgnoreList?: false | ((sourcePath: string, sourcemapPath: string) => boolean)
  /** Call `buildStart` and `buildEnd` for every environment, not only for the client. */
  perEnvironmentStartEndDuringDev?: boolean
  /** Call `watchChange` for every environment, not only for the client. */
  perEnvironmentWatchChangeDuringDev?: boolean
}

export type PreviewOptions = HttpOptions

type Defaulted = 'port' | 'strictPort' | 'allowedHosts' | 'open' | 'cors' | 'headers'
export type ResolvedHttpOptions = HttpOptions & Required<Pick<HttpOptions, Defaulted>>

export interface ResolvedServerOptions extends Omit<ServerOptions, keyof HttpOptions>, ResolvedHttpOptions {
  batch: boolean
  middlewareMode: NonNullable<ServerOptions['middlewareMode']>
  preTransformRequests: boolean
  warmup: { clientFiles: string[]; ssrFiles: string[] }
  fs: { strict: boolean; allow: string[]; deny: string[] }
  sourcemapIgnoreList: (sourcePath: string, sourcemapPath: string) => boolean
}

/** A key that, typed into the terminal, makes a server do something. */
export interface Shortcut<Server> {
  key: string
  description: string
  /** Without an action, the key's built-in shortcut is switched off. */
  action?(server: Server): unknown
}

export interface ShortcutOptions<Server> {
  /** Say how to get help. */
  print?: boolean
  customShortcuts?: Shortcut<Server>[]
}
