// Code that computes a URL as the output runs: that of the chunk itself, and from there that of any output file.
// It lands among the user's code, where `self`, `location` and `document` may be variables. Hence `globalThis`.
import type { InternalModuleFormat, OutputOptions, RenderedChunk } from 'rollup'
import type { Edit } from '../utils/edits.ts'
import { jsString } from '../utils/escape.ts'
import { outputUrl, relativeUrl, type OutputReference, type OutputUrl } from './output-url.ts'
import type { FileSettings } from './settings.ts'

/** A worker that starts from a blob finds the URL that it stands for in this global. */
export const WORKER_URL_GLOBAL = 'globalThis.__webWorkerUrl'
export const WORKER_URL_CODE: string = `(${WORKER_URL_GLOBAL} || globalThis.location.href)`

const CURRENT_SCRIPT = 'globalThis.document.currentScript'
const CAPTURED_SCRIPT = '__webScript'

// The split name keeps other bundlers from looking for Node's module.
const NODE_URL = `require("u" + "rl").pathToFileURL(__filename).href`

/** Without a script element, the best guess is that the page lies at the top of the output folder. */
const pageUrl = (chunkName: string, script: string): string =>
  `${script} && ${script}.tagName === "SCRIPT" && ${script}.src || new URL(${jsString(relativeUrl('page', chunkName))}, globalThis.document.baseURI).href`

/**
 * Code that gives a chunk's own URL, wherever its format runs. A classic script knows that only while it starts, so
 * code that runs later needs `captured`, and `captureScript` in its plugin.
 */
export function scriptUrlCode(
  chunkName: string,
  format: InternalModuleFormat,
  { worker }: Pick<FileSettings, 'worker'>,
  captured = false,
): string {
  if (worker?.lacksImportMeta) return WORKER_URL_CODE
  if (format === 'es') return 'import.meta.url'
  if (format === 'system') return 'module.meta.url'
  const inPage = pageUrl(chunkName, captured ? CAPTURED_SCRIPT : CURRENT_SCRIPT)
  const inBrowser = `!globalThis.document ? globalThis.location.href : ${inPage}`
  return format === 'iife' || format === 'amd'
    ? `(${inBrowser})`
    : `(typeof __filename === "string" ? ${NODE_URL} : ${inBrowser})`
}

const SYSTEM_PARAMETERS = /(System\.register\([^]*?\],\s*\((?:function\s*)?)(\([\w, ]*\)|exports)/

/** Rollup declares the `module` of a SystemJS chunk only if the code used it before `renderChunk`. */
export function declareSystemModule(code: string, format: InternalModuleFormat): Edit[] {
  const match = format === 'system' && SYSTEM_PARAMETERS.exec(code)
  if (!match) return []
  const start = match.index + match[1].length
  return [{ start, end: start + match[2].length, text: '(exports, module)' }]
}

const CAPTURE = `var ${CAPTURED_SCRIPT} = globalThis.document && ${CURRENT_SCRIPT};`

/** Output options under which the chunks that `need` it remember their script element. */
export function captureScript(output: OutputOptions, need: (chunk: RenderedChunk) => boolean): OutputOptions | null {
  if (/^(?:es|esm|module|system|systemjs)$/.test(output.format ?? 'es')) return null
  const { intro } = output
  return {
    ...output,
    async intro(chunk) {
      const stated = (typeof intro === 'function' ? await intro(chunk) : intro) ?? ''
      return need(chunk) && !stated.includes(CAPTURE) ? `${stated}${stated && '\n'}${CAPTURE}` : stated
    },
  }
}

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
