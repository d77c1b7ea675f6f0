import { readFileSync } from 'node:fs'
import type { OutputOptions } from 'rollup'
import { valueOf } from '../../shared/html/elements.ts'
import type { PageElement } from '../../shared/html/parse.ts'
import type { HtmlTagDescriptor } from '../../shared/types/html.ts'
import { problem } from '../../shared/utils/errors.ts'
import { foldersUp, isFile, resolvePath } from '../../shared/utils/paths.ts'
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
