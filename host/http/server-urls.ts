import { isIPv6 } from 'node:net'
import { networkInterfaces } from 'node:os'
import type { HttpOptions, Logger, ResolvedServerUrls } from '../../shared/types/index.ts'
import { colors } from '../../shared/utils/colors.ts'
import { listenHost } from './node-server.ts'

const EVERY_ADDRESS = /^(?:0\.0\.0\.0|[0:]+)$/
const LOOPBACK = /^(?:(?:.+\.)?localhost|127\.\d+\.\d+\.\d+|[0:]+:0*1)$/

/** The host as a URL writes it, or nothing if the server listens on every address. */
export function urlHost(host: HttpOptions['host']): string | undefined {
  const name = listenHost(host)
  if (name === undefined || EVERY_ADDRESS.test(name)) return undefined
  // Node's test compiles a pattern that takes a noticeable part of the start.
  return name.includes(':') && isIPv6(name) ? `[${name}]` : name
}

export function resolveServerUrls({ host, https }: HttpOptions, port: number, base: string): ResolvedServerUrls {
  const urlOf = (name: string): string => `${https ? 'https' : 'http'}://${name}:${port}${base}`
  const name = urlHost(host)
  if (name) {
    const urls = [urlOf(name)]
    return LOOPBACK.test(listenHost(host)!) ? { local: urls, network: [] } : { local: [], network: urls }
  }
  const network = Object.values(networkInterfaces())
    .flatMap((addresses) => addresses ?? [])
    .filter(({ family, internal }) => family === 'IPv4' && !internal)
    .map(({ address }) => urlOf(address))
  return { local: [urlOf('localhost')], network }
}

export function printServerUrls(urls: ResolvedServerUrls, { host }: HttpOptions, logger: Logger): void {
  const print = (label: string, text: string): void =>
    logger.info(`  ${colors.green('➜')}  ${colors.bold(label.padEnd(8))} ${text}`)
  for (const url of urls.local) print('Local:', colors.cyan(url))
  for (const url of urls.network) print('Network:', colors.cyan(url))
  if (host === undefined) print('Network:', colors.dim('off; set host to turn it on'))
}
