import type { InternalModuleFormat } from 'rollup'
import { jsString } from '../utils/escape.ts'
import { outputUrl, type OutputReference, type OutputUrl } from './output-url.ts'
import { scriptUrlCode } from './script-url.ts'
import type { FileSettings } from './settings.ts'

/** The place in the output where code is written. */
export interface UrlSite {
  /** Code that gives the URL of the chunk. */
  scriptUrl: string
  settings: FileSettings
}

/** Code that gives a URL as a string. `suffix` is its query and fragment. */
export function urlStringCode(url: OutputUrl, site: UrlSite, suffix = ''): string {
  if ('runtime' in url) return suffix ? `((${url.runtime}) + ${jsString(suffix)})` : `(${url.runtime})`
  if ('url' in url && !site.settings.worker?.isInline) return jsString(url.url + suffix)
  return `${urlObjectCode(url, site, suffix)}.href`
}

/** Code that gives a URL object. In an ES module it has the form that other bundlers follow. */
export function urlObjectCode(url: OutputUrl, site: UrlSite, suffix = ''): string {
  const first =
    'runtime' in url ? urlStringCode(url, site, suffix) : jsString(('url' in url ? url.url : url.relative) + suffix)
  return `new URL(${first}, ${site.scriptUrl})`
}

/** Code that gives the URL of an output file, for the top level of a chunk in the given format. */
export const urlExpression = (
  reference: Omit<OutputReference, 'hostType'>,
  format: InternalModuleFormat,
  settings: FileSettings,
): string =>
  urlStringCode(outputUrl({ ...reference, hostType: 'js' }, settings), {
    scriptUrl: scriptUrlCode(reference.hostId, format, settings),
    settings,
  })
