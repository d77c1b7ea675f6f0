import { typeOf } from '../../shared/html/elements.ts'
import type { PageElement } from '../../shared/html/parse.ts'
import { lexImports } from '../../shared/syntax/lexer.ts'
import { hasIgnoreComment } from '../../shared/syntax/parse.ts'
import { problem } from '../../shared/utils/errors.ts'
import { jsString } from '../../shared/utils/escape.ts'
import type { LazyImport, PageReader } from './page.ts'

const isInlineClassic = (element: PageElement): boolean =>
  element.name === 'script' &&
  !element.isForeign &&
  !element.attributes.has('src') &&
  /^(?:(?:text|application)\/(?:java|ecma)script)?$/.test(typeOf(element))

/** Bundles the project files that inline classic scripts load with `import()`. */
export async function findLazyImports(reader: PageReader, splitsModules: boolean): Promise<LazyImport[]> {
  const { context, file, html } = reader
  const found: LazyImport[] = []
  for (const { content } of reader.elements.filter(isInlineClassic)) {
    const code = html.slice(content.start, content.end)
    for (const call of code.includes('import') ? await lexImports(code) : []) {
      if (call.type !== 'dynamic' || call.glob || !call.specifier || !/^\.{0,2}\//.test(call.specifier)) continue
      if (hasIgnoreComment(code.slice(call.importStart, call.importEnd))) continue
      const target = await reader.locate(call.specifier)
      if (target?.type !== 'asset') continue
      const [start, end] = [content.start + call.importStart, content.start + call.importEnd]
      if (!splitsModules) {
        const cause = `"${call.specifier}" is not in the build, because this output cannot have further ES modules.`
        const remedy = 'Import it from a module script, or put it in the public folder.'
        context.warn(problem({ code: 'HTML_LAZY_IMPORT', cause, remedy, file, source: html, at: start }))
        continue
      }
      // Through a module of its own it is a lazy import like any other, which waits for its stylesheets.
      const rest = code.slice(call.end, call.importEnd)
      const entry = reader.addModule(`export default () => import(${jsString(target.path + target.query)}${rest}`, 'js')
      context.emitFile({ type: 'chunk', id: entry, preserveSignature: 'strict', name: 'import' })
      found.push({ start, end, entry })
    }
  }
  return found
}
