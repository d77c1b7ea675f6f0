import type { IncomingMessage } from 'node:http'
import { isIP, isIPv4 } from 'node:net'
import type { TLSSocket } from 'node:tls'
import type { ResolvedHttpOptions } from '../../shared/types/server-options.ts'
import type { HttpConfig } from './config.ts'
import { requestHost } from './request.ts'
import { socketOptions } from './socket/settings.ts'

export type HostCheck = (request: IncomingMessage) => boolean

/** The name or address in a Host header, or nothing if the header is malformed. */
export function hostnameOf(host: string): string | undefined {
  const [, address, name] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d*)?$/i.exec(host) ?? []
  if (address) return isIP(address) === 6 ? address : undefined
  return name?.toLowerCase().replace(/\.$/, '')
}

const covers = (entry: string, hostname: string): boolean =>
  entry.startsWith('.') ? `.${hostname}`.endsWith(entry) : entry === hostname

function isInCertificate({ socket }: IncomingMessage, hostname: string): boolean {
  return Boolean((socket as Partial<TLSSocket>).getX509Certificate?.()?.checkHost(hostname))
}

/**
 * A site can point its own name at this machine, and would then read the server as its own origin.
 * So only addresses pass, and names that the user has chosen.
 */
export function createHostCheck({ server }: HttpConfig, options: ResolvedHttpOptions): HostCheck {
  const originHost = server.origin && URL.canParse(server.origin) && new URL(server.origin).hostname
  const fromEnvironment = process.env.__VITE_ADDITIONAL_SERVER_ALLOWED_HOSTS?.split(',') ?? []
  const implied = ['.localhost', options.host, socketOptions(server).host, originHost, ...fromEnvironment]

  return (request) => {
    const host = requestHost(request)
    // A browser always sends the header.
    if (options.allowedHosts === true || host === undefined) return true
    const hostname = hostnameOf(host)
    if (!hostname) return false
    const entries = [...implied, ...(options.allowedHosts || [])]
    return (
      // Only an address that `hostnameOf` has checked has a colon.
      hostname.includes(':') ||
      isIPv4(hostname) ||
      entries.some((entry) => typeof entry === 'string' && covers(entry.trim().toLowerCase(), hostname)) ||
      isInCertificate(request, hostname)
    )
  }
}
