import { HOLD_MESSAGES } from '../../shared/files/hold-messages.ts'
import { WORKER_URL_GLOBAL } from '../../shared/files/url-expression.ts'
import { jsString } from '../../shared/utils/escape.ts'
import type { WorkerEntry } from './entry.ts'

/** Code that turns the code of a script into its URL. */
const urlOfScript = (script: string): string =>
  `URL.createObjectURL(new globalThis.Blob([${script}], { type: "text/javascript;charset=utf-8" }))`

/** Code for the statement that tells a script in a blob which URL it stands for. */
export const ownUrlPrelude = (url: string): string => `"${WORKER_URL_GLOBAL} = " + JSON.stringify(${url}) + ";"`

const importOf = (url: string): string => `"import " + JSON.stringify(${url}) + ";"`

/** Code for a script that loads the bundle at `url`. */
export function bundleLoader(entry: WorkerEntry, isEsModule: boolean): string {
  if (isEsModule) return importOf('url')
  // Imports run before any statement, so the prelude that a classic bundle needs has to be an import too.
  if (entry.isModule) return `${importOf(urlOfScript(ownUrlPrelude('url')))} + ${importOf('url')}`
  return `${ownUrlPrelude('url')} + "importScripts(${WORKER_URL_GLOBAL})"`
}

/** The same for the dev server, which gives its scripts to another origin only through CORS, and so by `import`. */
export const devLoader = ({ isModule }: WorkerEntry): string =>
  isModule
    ? importOf('url')
    : `${ownUrlPrelude('url')} + ${jsString(`(${HOLD_MESSAGES})(import(${WORKER_URL_GLOBAL})).catch(reportError)`)}`

/** Browsers start no worker from another origin, but they let a worker from a blob load a script from there. */
export function fromAnyOrigin(entry: WorkerEntry, urlObject: string, loader: string): string {
  // One blob for each script, since a shared worker is found again by its URL.
  const blobUrl = `new URL((globalThis.__webWorkerBlobs ||= {})["${entry.isModule ? 'module' : 'classic'} " + url] ||= ${urlOfScript(loader)})`
  return `((url) => url.origin === globalThis.origin || !/^https?:/.test(url) ? url : ${blobUrl})(${urlObject})`
}

/** The module behind `?worker`: a constructor. The form of its `new Worker()` is one that other bundlers follow. */
export function constructorModule({ runner, isModule }: WorkerEntry, url: string, declarations = ''): string {
  const name = runner === 'shared-worker' ? 'SharedWorker' : 'Worker'
  const given = runner === 'shared-worker' ? '(typeof options === "string" ? { name: options } : options)' : 'options'
  return `${declarations}export default function ${name}Wrapper(options) {
  return new ${name}(${url}, { ...${given}, type: "${isModule ? 'module' : 'classic'}" });
}`
}

/** The same for a worker whose code is given. */
export const inlineConstructorModule = (entry: WorkerEntry, script: string): string =>
  constructorModule(entry, `url ||= ${urlOfScript(script)}`, 'let url;\n')
