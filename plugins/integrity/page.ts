import { isLink, replaceRange, serializeAttribute, setAttribute, typeOf, valueOf } from '../../shared/html/elements.ts'
import { parsePage, type PageElement } from '../../shared/html/parse.ts'
import { insertAt, spliceEdits, type Edit } from '../../shared/utils/edits.ts'
import { attempt, problem } from '../../shared/utils/errors.ts'
import { isPlainObject } from '../../shared/utils/objects.ts'

export interface HashedFile {
  name: string
  hash: string
  /** How the page and its scripts refer to the file. */
  urls: string[]
}

const loadsFile = (element: PageElement): boolean =>
  element.name === 'script' || isLink(element, 'stylesheet', 'modulepreload', 'preload')

/**
 * Gives each element that loads one of the files its hash. What the page's scripts load later, which `loadedBy` tells,
 * has no element, and so gets its hash from an import map.
 */
export async function addIntegrity(
  html: string,
  pageName: string,
  files: HashedFile[],
  loadedBy: (scripts: string[]) => Set<string>,
): Promise<string> {
  const { elements } = await parsePage(html)
  const byUrl = new Map(files.flatMap((file) => file.urls.map((url) => [url, file] as const)))
  const uses = elements.filter(loadsFile).flatMap((element) => {
    const file = byUrl.get(valueOf(element, element.name === 'script' ? 'src' : 'href') ?? '')
    return file ? { element, file } : []
  })
  const edits = uses.flatMap(({ element, file }) => [
    // A file from another origin can be checked only if it is fetched with CORS.
    ...(element.attributes.has('crossorigin') ? [] : [setAttribute(element, 'crossorigin', true)]),
    setAttribute(element, 'integrity', file.hash),
  ])
  const later = loadedBy(uses.filter(({ element }) => element.name === 'script').map(({ file }) => file.name))
  const hashes = files.filter(({ name }) => later.has(name)).flatMap(({ urls, hash }) => urls.map((url) => [url, hash]))
  if (hashes.length) edits.push(importMapEdit(elements, pageName, Object.fromEntries(hashes.sort())))
  return spliceEdits(html, edits)
}

const toScriptText = (map: object): string => JSON.stringify(map).replaceAll('<', '\\u003c')

/** Some browsers take only a page's first import map, so the hashes join the author's if there is one. */
function importMapEdit(elements: PageElement[], pageName: string, integrity: Record<string, string>): Edit {
  const loaders = elements.filter((element) => element.name === 'script' || isLink(element, 'modulepreload'))
  const active = loaders.filter((element) => !element.isInert)
  const own = active.find((element) => typeOf(element) === 'importmap')
  if (own) {
    const map = readImportMap(own, pageName)
    return replaceRange(
      own.content,
      toScriptText({ ...map, integrity: { ...(map.integrity as object), ...integrity } }),
    )
  }
  const first = active[0] ?? loaders[0]
  const nonce = loaders.map((element) => valueOf(element, 'nonce')).find(Boolean)
  const attributes = nonce ? ` ${serializeAttribute('nonce', nonce)}` : ''
  return insertAt(first.start, `<script type="importmap"${attributes}>${toScriptText({ integrity })}</script>`)
}

function readImportMap({ text }: PageElement, pageName: string): Record<string, unknown> {
  const map: unknown = attempt(() => JSON.parse(text))
  if (isPlainObject(map)) return map
  throw problem({
    code: 'INVALID_IMPORT_MAP',
    cause: `The import map of "${pageName}" is not a JSON object, so the hashes of lazy chunks cannot be added to it.`,
    remedy: 'Correct its JSON, or turn build.integrity off.',
  })
}
