import { extname } from 'node:path'
import type { DynamicImport } from 'es-module-lexer'
import { globFiles, resolveFolder, templateGlob } from '../../shared/files/glob.ts'
import { hasIgnoreComment, parseArguments, stringParts } from '../../shared/syntax/parse.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { relativePath } from '../../shared/utils/paths.ts'
import { isExternalUrl } from '../../shared/utils/urls.ts'
import { problemAt, specifierFor, type Expansion, type Site } from './site.ts'

const unknownPath = '() => Promise.reject(new Error("Unknown variable dynamic import: " + path))'

/** Expands an `import()` whose path has variables into a choice among the files that it can mean. */
export async function expandDynamicImport(
  site: Site,
  { importStart, dynamicStart }: DynamicImport,
): Promise<Expansion[]> {
  const { code, context } = site
  const parsed = parseArguments(context, code, dynamicStart)
  if (!parsed?.args.length || hasIgnoreComment(code.slice(dynamicStart, parsed.end))) return []
  const [path, options] = parsed.args
  const parts = stringParts(path)
  if (parts.length < 2) return []

  const { prefix, pattern, suffix } = templateGlob(parts)
  // A URL is the browser's to load.
  if (!prefix || prefix.startsWith('/') || isExternalUrl(prefix)) return []
  const folder = await resolveFolder(context, prefix, site.id, site.root)
  if (!folder) return []
  if (!/^\.[^*]+$/.test(extname(pattern))) {
    const cause = 'This import() cannot be bundled, because its path does not end in a fixed file extension.'
    const remedy =
      'End it as in `./pages/${name}.js`, or write /* @vite-ignore */ in the call to leave it to the browser.'
    context.warn(problemAt(site, path.start, 'DYNAMIC_IMPORT_EXTENSION', cause, remedy))
    return []
  }

  const search = { include: [{ folder, pattern }] }
  const attributes = options ? `, ${code.slice(options.start, options.end)}` : ''
  const members = globFiles(search).map((file) => {
    const key = jsString(prefix + relativePath(folder, file) + suffix)
    return `${key}: () => import(${jsString(specifierFor(site, file) + suffix)}${attributes})`
  })
  // The path stays where it is, as it may hold further imports.
  const choose = `Promise.resolve(((path) => ({${members.join(', ')}}[path] || (${unknownPath}))())(`
  return [
    { edit: { start: importStart, end: path.start, text: choose }, search },
    { edit: { start: path.end, end: parsed.end, text: '))' }, search },
  ]
}
