import type { ResolvedId } from 'rollup'
import { isModuleScript, valueOf } from '../../shared/html/elements.ts'
import type { PageElement } from '../../shared/html/parse.ts'
import { problem } from '../../shared/utils/errors.ts'
import { decodePath } from '../../shared/utils/urls.ts'
import { inlineCode } from './inline-modules.ts'
import { isRemoteScript } from './locate.ts'
import type { PageReader, ScriptGroup } from './page.ts'

type Script = ScriptGroup['scripts'][number]

/** Whether the browser runs the script after parsing, in the order of the page. */
const isDeferred = (element: PageElement): boolean =>
  element.name === 'script' &&
  !element.isInert &&
  !element.attributes.has('async') &&
  (isModuleScript(element) || (element.attributes.has('defer') && element.attributes.has('src')))

/**
 * The page's module scripts: as one group if one chunk can run them in their order, else each on its own. That takes
 * the build's only entry, because code that two entries share moves to a chunk which runs ahead of both. With
 * `mustJoin`, all that run are one group in any case.
 */
export async function findScriptGroups(
  reader: PageReader,
  isOnlyEntry: boolean,
  mustJoin: boolean,
): Promise<Script[][]> {
  const scripts: Script[] = []
  for (const element of reader.elements) {
    const id = isModuleScript(element) && !element.isForeign ? await findModule(reader, element) : undefined
    if (id) scripts.push({ element, id })
  }
  if (mustJoin) {
    const inert = scripts.filter(({ element }) => element.isInert)
    const active = scripts.filter(({ element }) => !element.isInert)
    return [active, ...inert.map((script) => [script])].filter((group) => group.length)
  }
  const deferred = reader.parsed.elements.filter(isDeferred)
  const first = deferred.indexOf(scripts[0]?.element)
  const followEachOther = first >= 0 && scripts.every(({ element }, index) => element === deferred[first + index])
  return isOnlyEntry && followEachOther ? [scripts] : scripts.map((script) => [script])
}

async function findModule(reader: PageReader, element: PageElement): Promise<string | undefined> {
  const { context, file, html } = reader
  const src = valueOf(element, 'src')?.trim()
  if (src === undefined) return element.text.trim() ? reader.addModule(inlineCode(html, element), 'js') : undefined
  if (!src || isRemoteScript(src)) return undefined
  const target = await reader.locate(src)
  if (target?.type === 'public') return undefined
  const specifier = target ? target.path + target.query : decodePath(src)
  const resolved = await context.resolve(specifier, file, { skipSelf: false })
  if (resolved) return resolved.external ? undefined : specifier
  throw problem({
    code: 'HTML_SCRIPT_NOT_FOUND',
    cause: `The script "${src}" does not exist.`,
    remedy: 'Correct the path, or add the attribute vite-ignore if the file is served from elsewhere.',
    file,
    source: html,
    at: element.attributes.get('src')!.start,
  })
}

/** A page runs its scripts for their effects, whatever `sideEffects` in package.json says. */
export async function keepSideEffects({ context, file }: PageReader, specifier: string): Promise<void> {
  const resolved = (await context.resolve(specifier, file, { skipSelf: false })) as ResolvedId
  if (resolved.moduleSideEffects !== false) return
  const info = await context.load({ ...resolved, moduleSideEffects: true })
  info.moduleSideEffects ||= true
}
