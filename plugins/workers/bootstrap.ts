import type { IncomingMessage, ServerResponse } from 'node:http'
import { HOLD_MESSAGES } from '../../shared/files/hold-messages.ts'
import { WORKER_URL_CODE } from '../../shared/files/url-expression.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { joinUrl, splitUrl } from '../../shared/utils/urls.ts'

/** `module` imports the worker; `classic` does so at run time; `script` runs it with `importScripts`. */
export type BootstrapKind = 'module' | 'classic' | 'script'

const KIND = 'worker_file'
const SOURCE = 'worker_source'

/** The query that turns a URL into that of a bootstrap. It starts the module at `source`, or else the one at that URL. */
export const bootstrapQuery = (kind: BootstrapKind, source?: string): string =>
  `${KIND}=${kind}${source ? `&${SOURCE}=${encodeURIComponent(source)}` : ''}`

function bootstrapCode(kind: string, path: string, base: string): string {
  const urls = [joinUrl(base, '@vite/env'), path].map(jsString)
  if (kind === 'module') return urls.map((url) => `import ${url};\n`).join('')
  if (kind === 'script') return `importScripts(${urls[1]});\n`
  // A classic worker may call `import()`. So it keeps `importScripts`, and can use import statements as in a build.
  const [env, worker] = urls.map((url) => `import(new URL(${url}, ${WORKER_URL_CODE}).href)`)
  return `(${HOLD_MESSAGES})(${env}.then(() => ${worker})).catch(reportError);\n`
}

/** A path on this server: a second slash or a backslash would start a host. */
const OWN_PATH = /^\/(?![/\\])[^\s\\]*$/

/** Answers requests for bootstraps. It reads no file: the worker's modules are then requested like any others. */
export const bootstrapMiddleware =
  (base: string) =>
  (request: IncomingMessage & { originalUrl?: string }, response: ServerResponse, next: () => void): void => {
    if (!request.url?.includes(KIND)) return next()
    const { path, query } = splitUrl(request.originalUrl ?? request.url)
    const parameters = new URLSearchParams(query)
    const kind = parameters.get(KIND)
    if (!kind) return next()
    const source = parameters.get(SOURCE) ?? path
    if (!OWN_PATH.test(source)) return void response.writeHead(400).end()
    response.writeHead(200, { 'Content-Type': 'text/javascript', 'Cache-Control': 'no-cache' })
    response.end(bootstrapCode(kind, source, base))
  }
