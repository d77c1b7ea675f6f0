import type { NextHandleFunction } from 'connect'
import { hostnameOf, type HostCheck } from '../allowed-hosts.ts'
import { refuse } from '../refuse.ts'
import { requestHost } from '../request.ts'

export const hostCheckMiddleware = (isAllowedHost: HostCheck): NextHandleFunction =>
  function checkHost(request, response, next) {
    if (isAllowedHost(request)) return next()
    const hostname = hostnameOf(requestHost(request)!)
    const text = hostname
      ? `The host "${hostname}" is not allowed.\nAdd it to allowedHosts in the server's options if it is yours.`
      : 'The Host header is malformed.'
    refuse(response, 403, text)
  }
