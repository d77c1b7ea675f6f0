import type {
  CorsOptions,
  HttpOptions,
  ProxyOptions,
  ServerOptions,
  WsOptions,
} from '../../shared/types/server-options.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'

const PROXY_RULES: RulesFor<ProxyOptions> = {
  rewrite: 'function',
  configure: 'function',
  bypass: 'function',
  rewriteWsOrigin: 'boolean',
  // The values of the rest are for `http-proxy-3` to judge.
  target: 'any',
  forward: 'any',
  agent: 'any',
  ssl: 'any',
  ws: 'any',
  xfwd: 'any',
  secure: 'any',
  toProxy: 'any',
  prependPath: 'any',
  ignorePath: 'any',
  localAddress: 'any',
  changeOrigin: 'any',
  preserveHeaderKeyCase: 'any',
  auth: 'any',
  hostRewrite: 'any',
  autoRewrite: 'any',
  protocolRewrite: 'any',
  cookieDomainRewrite: 'any',
  cookiePathRewrite: 'any',
  headers: 'any',
  proxyTimeout: 'any',
  timeout: 'any',
  followRedirects: 'any',
  selfHandleResponse: 'any',
  buffer: 'any',
  method: 'any',
  ca: 'any',
  fetch: 'any',
  fetchOptions: 'any',
}

const CORS_RULES: RulesFor<CorsOptions> = {
  origin: 'boolean|string|regexp|array|function',
  methods: 'string|array',
  allowedHeaders: 'string|array',
  exposedHeaders: 'string|array',
  credentials: 'boolean',
  maxAge: 'number|string',
  preflightContinue: 'boolean',
  optionsSuccessStatus: 'number',
}

/** A port is often read from an environment variable. */
const PORT = 'number|string'

const WS_RULES: RulesFor<WsOptions> = {
  protocol: 'string',
  host: 'string',
  port: PORT,
  clientPort: PORT,
  path: 'string',
  timeout: 'number',
  server: 'object',
}

export const HTTP_RULES: RulesFor<HttpOptions> = {
  host: 'string|boolean',
  port: 'number',
  strictPort: 'boolean',
  allowedHosts: 'array|boolean',
  https: 'object',
  open: 'boolean|string',
  proxy: { '*': ['string|object|false', PROXY_RULES] },
  cors: ['boolean|object', CORS_RULES],
  headers: 'object',
}

export const SERVER_RULES: RulesFor<ServerOptions> = {
  ...HTTP_RULES,
  batch: 'boolean',
  hmr: ['boolean|object', { ...WS_RULES, overlay: 'boolean' }],
  ws: ['false|object', WS_RULES],
  warmup: { clientFiles: 'array', ssrFiles: 'array' },
  watch: 'object',
  middlewareMode: ['boolean|object', { server: 'object' }],
  fs: { strict: 'boolean', allow: 'array', deny: 'array' },
  origin: 'string',
  preTransformRequests: 'boolean',
  sourcemapIgnoreList: 'false|function',
  perEnvironmentStartEndDuringDev: 'boolean',
  perEnvironmentWatchChangeDuringDev: 'boolean',
}
