import { existsSync } from 'node:fs'
import { dirname } from 'node:path'
import type { PluginContext } from 'rollup'
import { pathOf, SCRIPT_ID } from '../../shared/bundler/ids.ts'
import { escapeGlob, globFiles, resolveFolder, templateGlob, type GlobSearch } from '../../shared/files/glob.ts'
import type { GlobTracker } from '../../shared/files/glob-tracking.ts'
import { locateUrl, type LocatedFile } from '../../shared/files/locate.ts'
import type { FileUse } from '../../shared/files/references.ts'
import type { FileSettings } from '../../shared/files/settings.ts'
import { findUrlCalls, type UrlCall } from '../../shared/files/url-calls.ts'
import type { Edit } from '../../shared/utils/edits.ts'
import { problem } from '../../shared/utils/errors.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { isInNodeModules, relativePath, resolvePath } from '../../shared/utils/paths.ts'
import { decodePath, splitUrl } from '../../shared/utils/urls.ts'
import { readSuffix } from './request.ts'

/** How `new URL()` is written in a build or a dev server. */
export interface UrlWriter {
  urlCode(context: PluginContext, use: FileUse): Promise<string>
  /** An expression for what `import.meta.url` was. */
  scriptUrlCode: string
  tracker: GlobTracker
}

interface Module {
  context: PluginContext
  code: string
  id: string
  settings: FileSettings
  writer: UrlWriter
  isHandled: (file: string) => boolean
  /** Whether another plugin takes the URLs of workers. */
  bundlesScripts: boolean
}

/** Rewrites each `new URL('./file', import.meta.url)` to the URL that the file gets. */
export async function rewriteUrlCalls(module: Module): Promise<{ edits: Edit[]; meta?: Record<string, unknown> }> {
  const { context, code, id, writer } = module
  const edits: Edit[] = []
  const searches: GlobSearch[] = []
  for (const call of await findUrlCalls(context, code)) {
    if (call.parts.length > 1) edits.push(...(await rewriteTemplate(module, call, searches)))
    else if (!call.runner || !module.bundlesScripts) edits.push(...(await rewriteConstant(module, call)))
  }
  return { edits, meta: searches.length ? await writer.tracker.track(context, id, searches) : undefined }
}

function useOf({ file, isPublic, query, fragment }: LocatedFile, { consumer }: FileSettings): FileUse {
  const { suffix, inline } = readSuffix(query, fragment)
  // A server makes such a URL to read the file. A script from a data URL has no origin and can import nothing.
  const onDisk = consumer === 'server' && !isPublic
  return { file, isPublic, suffix, onDisk, inline: inline ?? (onDisk || SCRIPT_ID.test(file) ? false : undefined) }
}

async function rewriteConstant(module: Module, { start, end, parts: [url] }: UrlCall): Promise<Edit[]> {
  const { context, code, id, settings } = module
  const path = decodePath(splitUrl(url).path)
  if (/(?:^|\/)\.{0,2}$/.test(path)) return []
  const found = await locateUrl(context, url, id, settings)
  if (found) {
    if (!module.isHandled(found.file)) return []
    return [{ start, end, text: await module.writer.urlCode(context, { ...useOf(found, settings), asObject: true }) }]
  }
  const beside = resolvePath(dirname(pathOf(id)), path)
  const isFolder = existsSync(beside)
  if (isFolder || settings.consumer === 'server' || isInNodeModules(id)) return []
  // In watch mode, creating the file then starts a rebuild.
  if (!path.startsWith('/')) context.addWatchFile(beside)
  context.warn(
    problem({
      code: 'URL_FILE_NOT_FOUND',
      file: id,
      source: code,
      at: start,
      cause: `new URL() names "${url}", which does not exist, so the URL is left to be resolved at run time.`,
      remedy: 'Correct the path, or put /* @vite-ignore */ before it if that is meant.',
    }),
  )
  return []
}

/** The fixed parts of a template's path: a query or fragment may hold variables too. */
function pathParts(parts: string[]): string[] {
  const last = parts.findIndex((part) => /[?#]/.test(part))
  return last < 0 ? parts : [...parts.slice(0, last), splitUrl(parts[last]).path]
}

/** The folders in which a template's start may lie, and whether each is public. The last one wins. */
async function foldersFor({ context, id, settings }: Module, prefix: string): Promise<[string, boolean][]> {
  const { root, publicDir } = settings
  const beside = resolvePath(dirname(pathOf(id)), prefix)
  const isBeside = !prefix.startsWith('/') && existsSync(beside)
  const folder = isBeside ? beside : await resolveFolder(context, prefix, id, root)
  const folders: [string, boolean][] = folder ? [[folder, false]] : []
  return publicDir && prefix.startsWith('/') ? [...folders, [resolvePath(publicDir, `.${prefix}`), true]] : folders
}

/** Looks a URL up among the files. A query or fragment is carried over, but would spoil a data URL. */
const LOOK_UP = `function (url, files, base) {
  const path = url in files ? url : url.split(/[?#]/)[0], found = files[path]
  return new URL(!found ? url : found.startsWith("data:") ? found : found + url.slice(path.length), base)
}`

async function rewriteTemplate(module: Module, call: UrlCall, searches: GlobSearch[]): Promise<Edit[]> {
  const { context, id, settings, writer } = module
  const parts = pathParts(call.parts)
  // `'./' + name` is how much code reaches files at run time, and would take in the whole folder.
  if (call.argument.type !== 'TemplateLiteral' && !/\.\w+$/.test(parts.at(-1)!)) return []
  const name = parts[0].slice(parts[0].lastIndexOf('/') + 1)
  const { prefix, pattern } =
    parts.length > 1 ? templateGlob(parts) : { prefix: parts[0].slice(0, -name.length), pattern: escapeGlob(name) }
  if (!pattern) return []
  const { query, fragment } = splitUrl(call.parts.join(''))
  const entries: string[] = []
  for (const [folder, isPublic] of await foldersFor(module, prefix)) {
    const search = { include: [{ folder, pattern }] }
    searches.push(search)
    for (const file of globFiles(search)) {
      if (file === pathOf(id) || !module.isHandled(file)) continue
      const use = useOf({ file, isPublic, query, fragment }, settings)
      const url = await writer.urlCode(context, { ...use, suffix: '' })
      entries.push(`${jsString(prefix + relativePath(folder, file))}: ${url}`)
    }
  }
  // With `new` in front, the expression still cannot run into a line before it that has no semicolon.
  return [
    { start: call.start, end: call.argument.start, text: `new (${LOOK_UP})(` },
    { start: call.argument.end, end: call.end, text: `, { ${entries.join(', ')} }, ${writer.scriptUrlCode})` },
  ]
}
