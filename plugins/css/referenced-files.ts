import type { PluginContext } from 'rollup'
import { hasParameter } from '../../shared/bundler/ids.ts'
import { dependsOn, observe } from '../../shared/bundler/observations.ts'
import type { StyleFile } from '../../shared/contracts.ts'
import { EMITTED_URL_START } from '../../shared/files/emitted-urls.ts'
import { watchSource } from '../../shared/files/files-read.ts'
import { findPublicFile } from '../../shared/files/public-files.ts'
import type { Edit } from '../../shared/utils/edits.ts'
import { problem } from '../../shared/utils/errors.ts'
import { decodePath } from '../../shared/utils/urls.ts'
import { editSheet, type Sheet } from './compile/maps.ts'
import { findMention } from './compile/read.ts'
import { askPluginsOf, splitStyleUrl } from './compile/resolver.ts'
import { findUrls, isLocalUrl, replaceUrl } from './compile/urls.ts'
import type { Style } from './sources.ts'

export interface FileReference extends Omit<StyleFile, 'placeholder'> {
  /** Whether the URL itself demands or forbids inlining. */
  inline?: boolean
}

const FLAG = /^(?:inline|no-inline|url)$/

function describe(url: string): Pick<FileReference, 'suffix' | 'inline'> {
  const { query, fragment } = splitStyleUrl(url)
  const kept = query
    .slice(1)
    .split('&')
    .filter((parameter) => !FLAG.test(parameter))
  const suffix = (query && kept.length ? `?${kept.join('&')}` : '') + fragment
  if (hasParameter(query, 'url') || hasParameter(query, 'no-inline') || fragment) return { suffix, inline: false }
  return { suffix, inline: hasParameter(query, 'inline') || undefined }
}

/**
 * Replaces each URL that names a file with what `urlOf` gives for it. One that names none stays, with a warning.
 * `watched` has the files that the result depends on.
 */
export async function replaceFileUrls(
  context: PluginContext,
  style: Style,
  urlOf: (reference: FileReference) => Promise<string>,
): Promise<Sheet & { watched: string[] }> {
  const { compiler } = style
  const { settings, options } = compiler
  const watched = new Set<string>()
  const resolver = compiler.createResolver(askPluginsOf(context))

  async function rewrite(url: string): Promise<string | undefined> {
    const rootPath = decodePath(splitStyleUrl(url).path)
    if (await observe(context, () => findPublicFile(rootPath, settings)))
      return urlOf({ type: 'public', path: rootPath, ...describe(url) })
    const path = await resolver.findUrl(url, style.file, 'url')
    dependsOn(context, () => compiler.createResolver(askPluginsOf(context)).findUrl(url, style.file, 'url'), path)
    if (path) {
      watchSource(context, path)
      watched.add(path)
      return urlOf({ type: 'asset', path, ...describe(url) })
    }
    for (const wanted of resolver.wanted) {
      context.addWatchFile(wanted)
      watched.add(wanted)
    }
    const cause = `Cannot find the file "${url}".`
    const remedy = 'The URL is left as it is. If no server provides it, correct the path.'
    const place = findMention(url, [style.file, ...style.dependencies])
    context.warn(problem({ code: 'CSS_URL_NOT_FOUND', cause, remedy, ...place }))
    return undefined
  }

  const rewritten = new Map<string, string | undefined>()
  const edits: Edit[] = []
  for (const token of options.url === false ? [] : findUrls(style.css)) {
    if (token.isImport || !isLocalUrl(token.url) || token.url.startsWith(EMITTED_URL_START)) continue
    if (!rewritten.has(token.url)) rewritten.set(token.url, await rewrite(token.url))
    const url = rewritten.get(token.url)
    if (url) edits.push(replaceUrl(token, url))
  }
  return { ...(await editSheet(style, edits, style.file, Boolean(style.map))), watched: [...watched] }
}
