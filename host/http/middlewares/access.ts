// The middlewares that come first in every server: who may ask, and the headers that every answer carries.
import type { NextHandleFunction } from 'connect'
import type { CorsOptions, HttpOptions } from '../../../shared/types/server-options.ts'
import { lazyRequire } from '../../../shared/utils/lazy.ts'
import { hostnameOf, type HostCheck } from '../allowed-hosts.ts'
import { requestHost } from '../request.ts'
import { refuse, setHeaders } from '../send.ts'

export const hostCheckMiddleware = (isAllowedHost: HostCheck): NextHandleFunction =>
  function checkHost(request, response, next) {
    if (isAllowedHost(request)) return next()
    const hostname = hostnameOf(requestHost(request)!)
    const text = hostname
      ? `The host "${hostname}" is not allowed.\nAdd it to allowedHosts in the server's options if it is yours.`
      : 'The Host header is malformed.'
    refuse(response, 403, text)
  }

const REFUSAL =
  'A page of another origin may not include this as a classic script.\n' +
  'Add type="module" or crossorigin to the <script>, and allow the page\'s origin in the cors option.'

/** A classic `<script>` needs no CORS, and its page could read the source of every function that it defines. */
export const foreignScriptMiddleware = (): NextHandleFunction =>
  function refuseForeignScripts({ headers }, response, next) {
    const isClassicScript = headers['sec-fetch-dest'] === 'script' && headers['sec-fetch-mode'] === 'no-cors'
    if (isClassicScript && headers['sec-fetch-site'] !== 'same-origin') refuse(response, 403, REFUSAL)
    else next()
  }

const cors = lazyRequire<typeof import('cors')>('cors')

/** `true` lets every origin read. */
export const corsMiddleware = (options: true | CorsOptions): NextHandleFunction =>
  cors()(options === true ? {} : options)

export const headersMiddleware = (options: Pick<HttpOptions, 'headers'>): NextHandleFunction =>
  function addHeaders(_request, response, next) {
    setHeaders(response, options.headers)
    next()
  }
