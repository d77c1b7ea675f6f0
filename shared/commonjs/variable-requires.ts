/** A `require` with a variable in a relative path, such as `require('./locale/' + name)`, picks among bundled files. */
import { dirname } from 'node:path'
import { globFiles } from '../files/glob.ts'
import type { Edit } from '../utils/edits.ts'
import { escapeRegExp, jsString } from '../utils/escape.ts'
import { relativePath, resolvePath } from '../utils/paths.ts'
import type { VariableRequire } from './requires.ts'

/** Code without this text has no such call. */
export const VARIABLE_REQUIRE = /\brequire\s*\(\s*(?:`\.[^`]*\$\{|(['"])\.[^'"\n]*\1\s*[+.])/

/** In the order in which Node tries them. */
const ENDINGS = ['', '.js', '.json', '/index.js', '/index.json']

/** Each text that the path may come to, with the file that it then means. `parts` are the path's fixed parts. */
function choicesFor(parts: string[], importer: string): Map<string, string> {
  const choices = new Map<string, string>()
  // `'./' + name` could be any file of the package, its tests and build scripts included.
  if (!/[^./]/.test(parts.join(''))) return choices
  const prefix = parts[0].slice(0, parts[0].lastIndexOf('/') + 1)
  const folder = resolvePath(dirname(importer), prefix)
  const namesFolder = /[^./]/.test(prefix)
  const fits = new RegExp(`^${parts.map(escapeRegExp).join(namesFolder ? '.*' : '[^/]*')}$`)
  const files = globFiles({ include: [{ folder, pattern: '**/*.{js,cjs,json}' }] })
  const paths = files.map((file) => prefix + relativePath(folder, file).replace(/^\.\//, ''))
  for (const ending of ENDINGS) {
    for (const path of paths) {
      const text = path.slice(0, path.length - ending.length)
      if (path.endsWith(ending) && fits.test(text) && !choices.has(text)) choices.set(text, path)
    }
  }
  return choices
}

export interface Expansion {
  /** The files that the calls may load. */
  specifiers: string[]
  /** Sends each call to a function that is appended to the code. `load` gives the expression that requires a file. */
  rewrite(load?: (specifier: string) => string): { edits: Edit[]; appended: string }
}

const plainRequire = (specifier: string): string => `require(${jsString(specifier)})`

export function expandRequires(calls: VariableRequire[], importer: string): Expansion {
  const choices = calls.map(({ parts }) => choicesFor(parts, importer))
  return {
    specifiers: choices.flatMap((each) => [...each.values()]),
    rewrite: (load = plainRequire) => ({
      edits: calls.map(({ start, end }, index) => ({ start, end, text: `__requireOneOf${index}` })),
      appended: choices
        .map((each, index) => {
          const cases = [...each].map(([text, path]) => `case ${jsString(text)}: return ${load(path)};`)
          const missing = `Object.assign(new Error('Cannot find "' + path + '".'), { code: 'MODULE_NOT_FOUND' })`
          return `\nfunction __requireOneOf${index}(path) { switch (path) { ${cases.join(' ')} } throw ${missing} }`
        })
        .join(''),
    }),
  }
}
