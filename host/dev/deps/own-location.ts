import { dirname } from 'node:path'
import { pathToFileURL } from 'node:url'
import { lexModule } from '../../../shared/syntax/lexer.ts'
import { insertAtTop, type Edit } from '../../../shared/utils/edits.ts'
import { jsString } from '../../../shared/utils/escape.ts'
import { relativePath, resolvePath } from '../../../shared/utils/paths.ts'
import { isExternalUrl } from '../../../shared/utils/urls.ts'

/** Bundled code with one of these may look for files next to its source. */
export const usesOwnLocation = (code: string, runsInNode: boolean): boolean =>
  (runsInNode ? /\bimport\.meta\.url\b(?!\);$)|\b__(?:dir|file)name\b/m : /\bimport\.meta\.url\b/).test(code)

const URL_CALL = /\bnew\s+URL\(\s*(['"`])((?:(?!\1).)+)\1\s*,\s*(?=import\.meta\.url\b)/dg

/** The plugins for assets and workers see the bundle, so its relative URLs must start from there. */
function rebaseUrls(code: string, file: string, folder: string, metas: number[]): Edit[] {
  return [...code.matchAll(URL_CALL)].flatMap((match) => {
    const [whole, quote, url] = match
    if (!metas.includes(match.index + whole.length) || url.startsWith('/') || isExternalUrl(url)) return []
    if (url.startsWith('${')) return []
    const way = relativePath(folder, resolvePath(dirname(file))).replaceAll(quote, `\\${quote}`)
    const [start, end] = match.indices![2]!
    return [{ start, end, text: `${way}/${url.replace(/^\.\//, '')}` }]
  })
}

function pinLocation(code: string, file: string, metas: number[]): Edit[] {
  const url = 'import.meta.url'
  const edits = metas
    .filter((start) => code.startsWith(url, start))
    .map((start) => ({ start, end: start + url.length, text: jsString(pathToFileURL(file).href) }))
  const isFree = (name: string): boolean =>
    code.includes(name) && !new RegExp(`\\b(?:const|let|var|function)\\s+${name}\\b|${name}\\s*=[^=]`).test(code)
  const declarations = Object.entries({ __filename: file, __dirname: dirname(file) })
    .filter(([name]) => isFree(name))
    .map(([name, value]) => `var ${name} = ${jsString(value)};`)
  return [...edits, insertAtTop(code, declarations.join(''))]
}

/** Keeps `import.meta.url`, and on Node `__dirname`, meaning the source file though the code moves to `folder`. */
export function ownLocationEdits(code: string, file: string, folder: string, runsInNode: boolean): Edit[] {
  if (!/import\.meta\.url|__(?:dir|file)name/.test(code)) return []
  const metas = (lexModule(code)?.imports ?? []).filter(({ type }) => type === 'import-meta').map(({ start }) => start)
  return runsInNode ? pinLocation(code, file, metas) : rebaseUrls(code, file, folder, metas)
}
