import type { IncomingMessage } from 'node:http'
import { posix } from 'node:path'
import { hasParameter } from '../../../shared/bundler/ids.ts'
import { decodePath, splitUrl } from '../../../shared/utils/urls.ts'
import { namesModule, withoutImportParameters, withParameter } from '../urls.ts'

const RUNS_CODE = /^(?:script|\w*worker|\w*worklet)$/

/** Undoes `encodeURI`: an escaped `&` or `=` in a query keeps its escape. */
const decodeQuery = (query: string): string => decodePath(query.replace(/%(?=2[46BCF]|3[ABDF]|40)/gi, '%25'))

function decode(url: string): string {
  const { path, query } = splitUrl(withoutImportParameters(url))
  return decodePath(path) + decodeQuery(query)
}

export const isMarkedAsImport = (url: string): boolean => hasParameter(splitUrl(url).query, 'import')

/** What to give `transformRequest` for a URL that a browser imports (without the base), if it is a module's. */
export const moduleUrlOf = (url: string): string | undefined =>
  namesModule(url) || isMarkedAsImport(url) ? decode(url) : undefined

/** The same for a request, whose headers say more. A stylesheet for a `<link>` gets `?direct`. */
export function requestedModule({ url = '/', headers }: IncomingMessage): string | undefined {
  const { path, query } = splitUrl(url)
  const destination = String(headers['sec-fetch-dest'])
  if (!isMarkedAsImport(url)) {
    if (hasParameter(query, 'direct')) return decode(url)
    if (destination === 'style' || headers.accept?.startsWith('text/css')) return decode(withParameter(url, 'direct'))
  }
  // Browsers name the destination only to secure origins. Elsewhere `/src/main` may be a script.
  const mayBeScript = destination === 'undefined' && headers.accept === '*/*' && !posix.extname(path) && path !== '/'
  return RUNS_CODE.test(destination) || (mayBeScript && !headers['sec-fetch-mode']) ? decode(url) : moduleUrlOf(url)
}
