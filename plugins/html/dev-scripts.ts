// Turns the scripts of a page that load a built entry into ones that load its source.
import { NAMESPACE_EXPORT } from '../../shared/commonjs/runtime.ts'
import { devPath } from '../../shared/files/dev-url.ts'
import {
  isModuleScript,
  removeAttribute,
  replaceRange,
  setAttribute,
  typeOf,
  valueOf,
} from '../../shared/html/elements.ts'
import { parsePage, type PageElement } from '../../shared/html/parse.ts'
import { insertAt, spliceEdits, type Edit } from '../../shared/utils/edits.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { isFile } from '../../shared/utils/paths.ts'
import { encodePath } from '../../shared/utils/urls.ts'
import type { BuiltEntry } from './built-files.ts'
import { SYSTEM_SCRIPT_TYPE } from './formats.ts'

export interface PageScripts {
  root: string
  html: string
  /** The page as it is saved. What plugins have added since is not moved. */
  saved: string
  findEntry(src: string, isClassic: boolean): BuiltEntry | undefined
  /** Serves code as a classic script, and gives its URL. */
  addScript(code: string): string
}

/** The path of an entry's module on the dev server, without the base. */
export const sourcePathOf = ({ source }: BuiltEntry, root: string): string =>
  isFile(source) ? devPath(source, root) : `/@id/${source}`

/** A function that makes a module's exports the global of an iife or umd build, if the build has one. */
export function globalSetter({ format, output: { name, extend, exports = 'auto' } }: BuiltEntry): string | undefined {
  if (!name || (format !== 'iife' && format !== 'umd') || exports === 'none') return undefined
  const path = name.split('.')
  const last = jsString(path.pop()!)
  return `(module) => {
  const names = ${jsString(NAMESPACE_EXPORT)} in module ? ['default'] : Object.keys(module)
  if (!names.length) return
  const owner = [${path.map(jsString)}].reduce((object, key) => (object[key] ??= {}), globalThis)
  if (${exports === 'auto' ? `names.join() === 'default'` : exports === 'default'}) return void (owner[${last}] = module.default)
  const exports = (owner[${last}] = ${extend ? `owner[${last}] || ` : ''}{})
  for (const key of names) {
    const set = (value) => Object.defineProperty(exports, key, { value, writable: true })
    Object.defineProperty(exports, key, { get: () => module[key], set, enumerable: true, configurable: true })
  }
}`
}

const isClassic = (script: PageElement): boolean =>
  /^(?:|(?:text|application)\/(?:java|ecma)script)$/.test(typeOf(script))

/** Whether the browser runs a script as soon as it has read it. An inline one knows no `async` or `defer`. */
const blocksParser = (script: PageElement): boolean =>
  isClassic(script) &&
  !(script.attributes.has('src') && (script.attributes.has('async') || script.attributes.has('defer')))

const isDeferred = (script: PageElement): boolean =>
  (isModuleScript(script) || isClassic(script)) && !blocksParser(script) && !script.attributes.has('async')

function loadSource({ html, root }: PageScripts, script: PageElement, entry: BuiltEntry): Edit[] {
  const setter = globalSetter(entry)
  const edits = [setAttribute(script, 'type', 'module'), ...removeAttribute(html, script, 'integrity')]
  if (!setter) return [...edits, setAttribute(script, 'src', encodePath(sourcePathOf(entry, root)))]
  const specifier = jsString(isFile(entry.source) ? sourcePathOf(entry, root) : entry.source)
  const code = `import * as entry from ${specifier};\n(${setter})(entry)`
  return [...edits, ...removeAttribute(html, script, 'src'), replaceRange(script.content, code)]
}

function defer({ html, addScript }: PageScripts, script: PageElement): Edit[] {
  const deferring = setAttribute(script, 'defer', true)
  if (script.attributes.has('src')) return [deferring]
  // Only a script that runs while the page is read can write into it.
  if (!script.text.trim() || script.text.includes('document.write')) return []
  const src = setAttribute(script, 'src', addScript(script.text))
  return [deferring, src, ...removeAttribute(html, script, 'async'), replaceRange(script.content, '')]
}

/**
 * A module runs only when the page has been read, where a classic bundle ran at once. So that the scripts after it
 * still find what it made, they are deferred too, and those that were deferred already are moved behind them.
 */
export async function loadSourceEntries(page: PageScripts): Promise<string> {
  const { html } = page
  const scripts = (await parsePage(html)).elements.filter(
    ({ name, isInert, isForeign, attributes }) =>
      name === 'script' && !isInert && !isForeign && !attributes.has('nomodule'),
  )
  const edits = new Map<PageElement, Edit[]>()
  let lastDelayed: PageElement | undefined
  for (const script of scripts) {
    const src = script.attributes.has('vite-ignore') ? undefined : valueOf(script, 'src')?.trim()
    const runs = isClassic(script) || isModuleScript(script) || typeOf(script) === SYSTEM_SCRIPT_TYPE
    const entry = src && runs ? page.findEntry(src, !isModuleScript(script)) : undefined
    const isDelayed = blocksParser(script) && Boolean(entry ?? lastDelayed)
    if (isDelayed) lastDelayed = script
    edits.set(script, entry ? loadSource(page, script, entry) : isDelayed ? defer(page, script) : [])
  }

  const moved: Edit[] = []
  for (const script of lastDelayed ? scripts.slice(0, scripts.indexOf(lastDelayed)).filter(isDeferred) : []) {
    const markup = html.slice(script.start, script.end)
    if (!page.saved.includes(markup)) continue
    const own = edits
      .get(script)!
      .map(({ start, end, text }) => ({ start: start - script.start, end: end - script.start, text }))
    moved.push(insertAt(lastDelayed!.end, spliceEdits(markup, own)))
    edits.set(script, [replaceRange(script, '')])
  }
  return spliceEdits(html, [...[...edits.values()].flat(), ...moved])
}
