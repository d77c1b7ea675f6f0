import { lexModule } from '../syntax/lexer.ts'
import { isFile } from '../utils/paths.ts'
import { readScript } from '../utils/text.ts'

/** Code without these words is not CommonJS. */
export const COMMONJS_WORDS = /\brequire\s*\(|\bexports\b|\btypeof module\b/

export type Format = 'module' | 'commonjs' | 'script'

/** A `script` has neither kind of import or export. It can be imported or required, and exports nothing. */
export function formatOf(code: string, path: string): Format {
  const lexed = lexModule(code)
  // What does not lex is JSX, or broken.
  if (lexed ? lexed.hasModuleSyntax : /^\s*(?:import|export)\b/m.test(code)) return 'module'
  if (/\.m[jt]s$/.test(path)) return 'module'
  return COMMONJS_WORDS.test(code) ? 'commonjs' : 'script'
}

/** The format of a script on the disk. Any other id is some plugin's ES module. */
export const formatOfFile = (id: string): Format =>
  /\.(?:c?[jt]s|[jt]sx)$/.test(id) && isFile(id) ? formatOf(readScript(id), id) : 'module'
