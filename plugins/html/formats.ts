import { readFileSync } from 'node:fs'
import type { OutputOptions } from 'rollup'
import { chunksOf } from '../../shared/chunks/bundle.ts'
import { isLink, isModuleScript, removeAttribute, setAttribute, valueOf } from '../../shared/html/elements.ts'
import { parsePage, type PageElement } from '../../shared/html/parse.ts'
import type { HtmlTagDescriptor } from '../../shared/types/html.ts'
import { spliceEdits, type Edit } from '../../shared/utils/edits.ts'
import { problem } from '../../shared/utils/errors.ts'
import { foldersUp, isFile, resolvePath } from '../../shared/utils/paths.ts'
import { isRelativeBase } from '../../shared/utils/urls.ts'
import { urlInPage, type OutputPage } from './write-files.ts'

/** The formats that a page can load, the best first. */
export const BROWSER_FORMATS: readonly string[] = ['es', 'iife', 'umd', 'system']

/** SystemJS loads the scripts of this type by itself, so the page needs no inline code. */
export const SYSTEM_SCRIPT_TYPE = 'systemjs-module'

/** The `type` of a script that loads an entry. */
export const scriptTypeOf = (format: string): string | undefined =>
  format === 'es' ? 'module' : format === 'system' ? SYSTEM_SCRIPT_TYPE : undefined

export const canSplitModules = (output: OutputOptions & { codeSplitting?: unknown }): boolean =>
  /^(?:es|esm|module)$/.test(output.format ?? 'es') &&
  !output.file &&
  !output.inlineDynamicImports &&
  output.codeSplitting !== false

export function warnOfFormat({ context, output, fileName }: OutputPage): void {
  if (BROWSER_FORMATS.includes(output.format)) return
  const cause = `A browser cannot run the scripts of "${fileName}", because they are in the ${output.format} format.`
  context.warn(problem({ code: 'HTML_FORMAT', cause, remedy: 'Set output.format to es, iife, umd or system.' }))
}

const SYSTEM_LOADER_URL = /systemjs|(?:^|\/)(?:s|system)(?:\.min)?\.js(?:$|[?#])/i

/** The script that loads the project's copy of SystemJS, if the format needs it and the page has none. */
export function systemLoader(place: OutputPage, elements: PageElement[]): HtmlTagDescriptor[] {
  const { context, output, settings, fileName } = place
  const isLoader = (element: PageElement): boolean =>
    element.name === 'script' &&
    !element.attributes.has('type') &&
    SYSTEM_LOADER_URL.test(valueOf(element, 'src') ?? '')
  if (output.format !== 'system' || elements.some(isLoader)) return []
  const file = [...foldersUp(settings.root)]
    .map((folder) => resolvePath(folder, 'node_modules/systemjs/dist/system.min.js'))
    .find(isFile)
  if (!file) {
    const cause = `The scripts of "${fileName}" are in the system format, and the page does not load SystemJS.`
    const remedy = 'Run "npm install -D systemjs" to have it added, or give the page a <script> that loads it.'
    context.warn(problem({ code: 'HTML_SYSTEM_LOADER', cause, remedy }))
    return []
  }
  const source = readFileSync(file, 'utf8').replace(/^\/\/# sourceMappingURL=.*/m, '')
  const emitted = context.getFileName(context.emitFile({ type: 'asset', name: 'system.js', source }))
  return [{ tag: 'script', attrs: { src: urlInPage(place, emitted) } }]
}

/**
 * From `file://` a browser loads no module, and nothing with `crossorigin`. So a page that could run there gets classic
 * scripts. This is done last: a plugin that has inlined a script counts on `type="module"` to defer it.
 */
export async function withClassicScripts(place: OutputPage, html: string): Promise<string> {
  const { output, settings, bundle } = place
  if ((output.format !== 'iife' && output.format !== 'umd') || !isRelativeBase(settings.base)) return html
  const entries = new Set(chunksOf(bundle).map(({ fileName }) => urlInPage(place, fileName)))
  const loaded = new Set<string>()
  const isBeside = (url = ''): boolean => /^\.\.?\//.test(url)

  function editsOf(element: PageElement): Edit[] {
    const remove = (...names: string[]): Edit[] => names.flatMap((name) => removeAttribute(html, element, name))
    if (isLink(element, 'stylesheet')) return isBeside(valueOf(element, 'href')) ? remove('crossorigin') : []
    const src = valueOf(element, 'src') ?? ''
    if (!isModuleScript(element) || !isBeside(src) || !entries.has(src)) return []
    // Unlike a module, a classic script runs once for each element that names it.
    if (loaded.has(src)) return remove('src', 'crossorigin')
    loaded.add(src)
    return [...remove('type', 'crossorigin'), setAttribute(element, 'defer', true)]
  }
  return spliceEdits(html, (await parsePage(html)).elements.flatMap(editsOf))
}
