import type { Export } from 'es-module-lexer'
import { bindingsOf, decodeName, GAP, NAME_CHARACTER, tokenAt } from '../../../shared/syntax/import-clause.ts'
import { moduleLexer } from '../../../shared/syntax/lexer.ts'
import type { Edit } from '../../../shared/utils/edits.ts'
import { problem } from '../../../shared/utils/errors.ts'
import type { ImportEntry, ModuleShape } from '../../runner/linker/definition.ts'

/** What the lexer finds in a module, with the edits that leave a function body. They move no line, and rarely a column. */
export interface ModuleSyntax extends Required<Pick<ModuleShape, 'requests' | 'locals' | 'forwards' | 'stars'>> {
  attributes?: ModuleShape['attributes']
  /** Where the statement of each request starts. */
  requestStarts: number[]
  /** By local name. */
  imports: Map<string, ImportEntry>
  /** The exported variables, each with the index of its getter. */
  variables: Map<string, number>
  /** Those of them that can't be assigned to. */
  constants: Set<string>
  edits: Edit[]
}

const DEFAULT_DECLARATION = new RegExp(
  String.raw`${GAP}(?:(async(?:[ \t]|/\*.*?\*/)+)?function(?!${NAME_CHARACTER})(${GAP}\*)?|(class)(?!${NAME_CHARACTER}))`,
  'uy',
)

/** Writes `text` over a range, right-aligned so that it meets what follows, and keeps the range's line breaks. */
function overwrite(code: string, start: number, end: number, text: string): Edit {
  const blank = code.slice(start, end).replace(/.+/g, (line) => ' '.repeat(line.length))
  const room = blank.search(/[^ ]|$/)
  return { start, end, text: text.padStart(room) + blank.slice(room) }
}

const LINE_END = /;?(?:[\r\n]|$)/y

/** Whether no code follows on the line, so that an edit which ends here moves none. */
export function endsLine(code: string, position: number): boolean {
  LINE_END.lastIndex = position
  return LINE_END.test(code)
}

/** The semicolon ends a statement before it that has none. */
export function erase(code: string, start: number, end: number): Edit {
  if (!endsLine(code, end)) return overwrite(code, start, end, ';')
  return { start, end, text: `;${code.slice(start, end).replace(/.+/g, '')}` }
}

function editExportStatement(
  code: string,
  start: number,
  syntax: ModuleSyntax,
  defaultName: string,
): string | undefined {
  let { text, end } = tokenAt(code, start + 'export'.length)
  if (text === '{') {
    while (text && text !== '}') ({ text, end } = tokenAt(code, end))
    syntax.edits.push(erase(code, start, end))
    return undefined
  }
  if (text !== 'default') {
    syntax.edits.push(erase(code, start, start + 'export'.length))
    return undefined
  }
  DEFAULT_DECLARATION.lastIndex = end
  const declaration = DEFAULT_DECLARATION.exec(code)
  if (!declaration) {
    syntax.edits.push(overwrite(code, start, end, `;let ${defaultName}=`))
    return defaultName
  }
  const [matched, async, star, isClass] = declaration
  const next = tokenAt(code, end + matched.length).text
  if (next !== '(' && next !== '{' && next !== 'extends') {
    syntax.edits.push(erase(code, start, end))
    return decodeName(next)
  }
  const keywords = isClass ?? `${async ? 'async ' : ''}function${star ? '*' : ''}`
  syntax.edits.push(overwrite(code, start, end + matched.length, `;${keywords} ${defaultName}`))
  return defaultName
}

function readExports(
  code: string,
  exports: readonly Export[],
  requestOf: number[],
  syntax: ModuleSyntax,
  defaultName: string,
): void {
  const edited = new Set(syntax.edits.map(({ start }) => start))
  for (const entry of exports) {
    const { exportStart } = entry
    const declared = edited.has(exportStart) ? undefined : editExportStatement(code, exportStart, syntax, defaultName)
    edited.add(exportStart)
    if (entry.type === 'reexport-all') syntax.stars.push(requestOf[entry.importIndex])
    else if (entry.type === 'reexport')
      syntax.forwards.push([entry.name, requestOf[entry.importIndex], entry.importName])
    else {
      const variable = declared ?? decodeName(entry.localName!)
      const name = entry.localStart === entry.start ? variable : entry.name
      const imported = syntax.imports.get(variable)
      if (imported) syntax.forwards.push([name, ...imported])
      else {
        if (!syntax.variables.has(variable)) syntax.variables.set(variable, syntax.variables.size)
        syntax.locals.push([name, syntax.variables.get(variable)!])
        if (variable === defaultName || code.startsWith('export const ', exportStart)) syntax.constants.add(variable)
      }
    }
  }
}

/** `context` names the module's context, in four characters. `defaultName` is for a default export that has no name. */
export function readModuleSyntax(code: string, file: string, context: string, defaultName: string): ModuleSyntax {
  const [imports, exports] = moduleLexer().parse(code, file)
  const syntax: ModuleSyntax = {
    requests: [],
    requestStarts: [],
    locals: [],
    forwards: [],
    stars: [],
    imports: new Map(),
    variables: new Map(),
    constants: new Set(),
    edits: code.startsWith('#!') ? [{ start: 0, end: 2, text: '//' }] : [],
  }
  const requestOf = imports.map((entry) => {
    const { importStart, importEnd } = entry
    if (entry.type === 'import-meta') syntax.edits.push(overwrite(code, importStart, importEnd, `${context}.meta`))
    else if (entry.phase) {
      throw problem({
        code: 'IMPORT_PHASE',
        cause: `\`import ${entry.phase}\` can't be used in a batch or in the module runner.`,
        remedy: 'Use a plain import, or for the browser set `server.batch` to false.',
        file,
        source: code,
        at: importStart,
      })
    } else if (entry.type === 'dynamic') {
      syntax.edits.push({ start: importStart, end: importStart + 'import'.length, text: `${context}.i` })
    } else {
      const request = syntax.requests.push(entry.specifier) - 1
      syntax.requestStarts.push(importStart)
      if (entry.attributes?.length) (syntax.attributes ??= {})[request] = Object.fromEntries(entry.attributes)
      const bindings = code.startsWith('import', importStart) ? bindingsOf(code, entry) : []
      for (const { imported, local } of bindings) syntax.imports.set(decodeName(local), [request, imported])
      syntax.edits.push(erase(code, importStart, importEnd))
      return request
    }
    return -1
  })
  readExports(code, exports, requestOf, syntax, defaultName)
  return syntax
}
