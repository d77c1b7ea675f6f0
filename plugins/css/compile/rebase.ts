import { dirname } from 'node:path'
import type { Edit } from '../../../shared/utils/edits.ts'
import { dotRelative } from '../../../shared/utils/paths.ts'
import { encodePath } from '../../../shared/utils/urls.ts'
import { splitStyleUrl, type StyleResolver } from './resolver.ts'
import { findUrls, isLocalUrl, replaceUrl, type UrlToken } from './urls.ts'

/**
 * The edits that make URLs from other files work in the stylesheet `file`. `originsOf` lists the files that a URL may
 * be relative to, likeliest first. A URL that none of them explains stays as it is.
 */
export async function rebaseUrls(
  css: string,
  file: string,
  resolver: StyleResolver,
  originsOf: (token: UrlToken) => Iterable<string>,
): Promise<Edit[]> {
  const edits: Edit[] = []
  for (const token of findUrls(css)) {
    if (!isLocalUrl(token.url) || token.url.startsWith('/') || (resolver.keepsUrls && !token.isImport)) continue
    for (const origin of originsOf(token)) {
      const target = await resolver.findUrl(token.url, origin, token.isImport ? 'css' : 'url')
      if (!target) continue
      if (dirname(origin) !== dirname(file)) edits.push(replaceUrl(token, urlFrom(file, target, token.url)))
      break
    }
  }
  return edits
}

function urlFrom(file: string, target: string, original: string): string {
  const { query, fragment } = splitStyleUrl(original)
  return encodePath(dotRelative(dirname(file), target)) + query + fragment
}
