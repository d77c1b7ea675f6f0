import type { MarkerSite } from '../../shared/files/markers.ts'
import { outputUrl, relativeUrl, type OutputUrl } from '../../shared/files/output-url.ts'
import { urlObjectCode, urlStringCode, WORKER_URL_GLOBAL } from '../../shared/files/url-expression.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { isExternalUrl } from '../../shared/utils/urls.ts'
import { isWebWorker, type WorkerEntry } from './entry.ts'
import { bundleLoader, fromAnyOrigin, ownUrlPrelude } from './start-code.ts'

/** What a marker stands for: a worker's URL as a string, a URL object that starts it, or its code. */
export interface WorkerUse {
  entry: WorkerEntry
  wants: 'string' | 'object' | 'code'
  suffix?: string
}

export interface BuiltWorker {
  fileName: string
  isEsModule: boolean
  /** For an inline worker. */
  code?: string
}

function urlOf({ runner }: WorkerEntry, fileName: string, { chunk, settings }: MarkerSite): OutputUrl {
  const reference = { fileName, type: 'asset', hostId: chunk.fileName, hostType: 'js' } as const
  if (runner === 'thread') return { relative: relativeUrl(chunk.fileName, fileName) }
  if (runner !== 'service-worker') return outputUrl(reference, settings)
  // It has to come from the page's origin, never from a CDN.
  const base = isExternalUrl(settings.base) ? '/' : settings.base
  return outputUrl(reference, { ...settings, base, renderBuiltUrl: undefined })
}

/** The code for a use of a worker. */
export function renderWorkerUse({ entry, wants, suffix }: WorkerUse, built: BuiltWorker, site: MarkerSite): string {
  if (built.code !== undefined && !built.code.includes(WORKER_URL_GLOBAL)) return jsString(built.code)
  const url = urlOf(entry, built.fileName, site)
  if (wants === 'string') return urlStringCode(url, site, suffix)
  const isRootPath = 'url' in url && !isExternalUrl(url.url)
  // A root path starts at the page's origin, wherever the chunk came from. A blob has no path to start from.
  const from = isRootPath && !site.settings.worker ? { ...site, scriptUrl: 'globalThis.location.href' } : site
  const object = urlObjectCode(url, from, suffix)
  if (built.code !== undefined) return `${ownUrlPrelude(object)} + ${jsString(built.code)}`
  // In a library, the consumer's bundler has to see a plain `new Worker(new URL())`.
  const isPlain = isRootPath || !isWebWorker(entry) || (site.settings.library && site.output.format === 'es')
  return isPlain ? object : fromAnyOrigin(entry, object, bundleLoader(entry, built.isEsModule))
}
