import type { RulesFor } from './check.ts'
import type { OutgoingHttpHeaders } from 'node:http'
import type { ServerOptions as HttpsOptions } from 'node:https'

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
  proxy?: Record<string, any>
  /** Who may read responses across origins. Default: pages on loopback. */
  cors?: boolean | Record<string, any>
  /** Headers for every response. */
  headers?: OutgoingHttpHeaders
}

export interface ServerOptions extends HttpOptions {
  /** Send modules to the browser in batches. `false` sends one a request. Default: `true`. */
  batch?: boolean
  /** Hot updates and their socket, or `false` for none. */
  hmr?: boolean | Record<string, any>
  /** The socket's address, or `false` for no socket. */
  ws?: false | Record<string, any>
  /** Files to compile before they are asked for. */
  warmup?: { clientFiles?: string[]; ssrFiles?: string[] }
  /** Options for the file watcher, or `null` to watch nothing. */
  watch?: Record<string, any> | null
  /** Start no HTTP server, and leave `middlewares` to another one. */
  middlewareMode?: boolean | { server: import('node:http').Server }
  /** Which files may be read for a request. */
  fs?: { strict?: boolean; allow?: string[]; deny?: string[] }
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

export const HTTP_RULES: RulesFor<HttpOptions> = {
  host: 'string|boolean',
  port: 'number',
  strictPort: 'boolean',
  allowedHosts: 'array|boolean',
  https: 'object',
  open: 'boolean|string',
  proxy: 'object',
  cors: 'boolean|object',
  headers: 'object',
}

export const SERVER_RULES: RulesFor<ServerOptions> = {
  ...HTTP_RULES,
  batch: 'boolean',
  hmr: 'boolean|object',
  ws: 'false|object',
  warmup: { clientFiles: 'array', ssrFiles: 'array' },
  watch: 'object',
  middlewareMode: 'boolean|object',
  fs: { strict: 'boolean', allow: 'array', deny: 'array' },
  origin: 'string',
  preTransformRequests: 'boolean',
  sourcemapIgnoreList: 'false|function',
  perEnvironmentStartEndDuringDev: 'boolean',
  perEnvironmentWatchChangeDuringDev: 'boolean',
}
