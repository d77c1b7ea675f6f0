import { dirname } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { BuildResult } from 'esbuild'
import { lexModule } from '../../../shared/syntax/lexer.ts'
import { insertAtTop, spliceEdits, type Edit } from '../../../shared/utils/edits.ts'
import { jsString } from '../../../shared/utils/escape.ts'
import { once } from '../../../shared/utils/lazy.ts'
import { relativePath, resolvePath } from '../../../shared/utils/paths.ts'
import { isExternalUrl } from '../../../shared/utils/urls.ts'
import { withText } from './external-stars.ts'
import { isFileInput } from './layer.ts'

/** Bundled code with one of these may look for files next to its source. */
export const usesOwnLocation = (code: string, runsInNode: boolean): boolean =>
  (runsInNode ? /\bimport\.meta\.url\b(?!\);$)|\b__(?:dir|file)name\b/m : /\bimport\.meta\.url\b/).test(code)

const URL_CALL = /\bnew\s+URL\(\s*(['"`])((?:(?!\1).)+)\1\s*,\s*(?=import\.meta\.url\b)/dg

const metasOf = (code: string): number[] =>
  (lexModule(code)?.imports ?? []).filter(({ type }) => type === 'import-meta').map(({ start }) => start)

/** The plugins for assets and workers see the bundle, so its relative URLs must start from there. */
function rebaseUrls(code: string, fileAt: (offset: number) => string | undefined, folder: string): Edit[] {
  const metas = once(() => metasOf(code))
  return [...code.matchAll(URL_CALL)].flatMap((match) => {
    const [whole, quote, url] = match
    if (!metas().includes(match.index + whole.length) || url.startsWith('/') || isExternalUrl(url)) return []
    const file = fileAt(match.index)
    if (!file || url.startsWith('${')) return []
    const way = relativePath(folder, resolvePath(dirname(file))).replaceAll(quote, `\\${quote}`)
    const [start, end] = match.indices![2]!
    return [{ start, end, text: `${way}/${url.replace(/^\.\//, '')}` }]
  })
}

function pinLocation(code: string, file: string): Edit[] {
  const url = 'import.meta.url'
  const edits = metasOf(code)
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
  return runsInNode ? pinLocation(code, file) : rebaseUrls(code, () => file, folder)
}

/**
 * Does the same for browsers in a finished bundle, which spares a second run. Unless it minifies, esbuild heads the
 * code of each file with a comment that holds its path.
 */
export function rebaseBundle(result: BuildResult, root: string, folder: string): BuildResult {
  const { inputs } = result.metafile!
  const outputFiles = result.outputFiles!.map((output) => {
    if (!output.path.endsWith('.js') || !usesOwnLocation(output.text, false)) return output
    const headings = [...output.text.matchAll(/^\/\/ (.+)$/gm)].filter(([, path]) => Object.hasOwn(inputs, path))
    function fileAt(offset: number): string | undefined {
      const path = headings.findLast(({ index }) => index < offset)?.[1]
      return path && isFileInput(path) ? resolvePath(root, path) : undefined
    }
    return withText(output, spliceEdits(output.text, rebaseUrls(output.text, fileAt, folder)))
  })
  return { ...result, outputFiles }
}
