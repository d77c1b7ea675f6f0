import type { OutputBundle, OutputChunk } from 'rollup'
import { isLegacyOutput } from '../../shared/bundler/legacy-output.ts'
import { chunksOf, withImports } from '../../shared/chunks/bundle.ts'
import { chunkNeeds } from '../../shared/chunks/needs.ts'
import { removeAttribute, removeElement, replaceRange, setAttribute } from '../../shared/html/elements.ts'
import type { PageElement } from '../../shared/html/parse.ts'
import { appendTags, serializeTag } from '../../shared/html/tags.ts'
import type { HtmlTagDescriptor } from '../../shared/types/html.ts'
import { insertAt, type Edit } from '../../shared/utils/edits.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { systemLoader, SYSTEM_SCRIPT_TYPE, warnOfFormat } from './formats.ts'
import type { LazyImport, ScriptGroup } from './page.ts'
import { urlInPage, type OutputPage, type PageWriter } from './write-files.ts'

const PLAIN_SCRIPT_ATTRIBUTES = new Set(['type', 'src', 'defer', 'crossorigin', 'integrity'])

export function findEntryChunk(bundle: OutputBundle, id: string): OutputChunk | undefined {
  const chunks = chunksOf(bundle)
  return chunks.find((chunk) => chunk.facadeModuleId === id) ?? chunks.find((chunk) => chunk.moduleIds.includes(id))
}

/** Points the scripts at their chunks, and links the stylesheets and the further chunks that those need. */
export function writeChunks(writer: PageWriter): Edit[] {
  const { bundle, page } = writer
  const { html, parsed, styles } = page
  const entryChunks = (ids: string[]): OutputChunk[] => ids.flatMap((id) => findEntryChunk(bundle, id) ?? [])
  const active = page.scriptGroups.filter(({ scripts }) => !scripts[0].element.isInert).map(({ entry }) => entry)
  const preloads = preloadLinks(writer, entryChunks(active))
  const stylesheets = stylesheetLinks(writer, entryChunks([page.file, ...active]))
  const [lastMerged, ...otherMerged] = styles.merged.map(({ element }) => element).reverse()
  if (page.scriptGroups.length) warnOfFormat(writer)
  const loader = page.scriptGroups.length && !isLegacyOutput(writer.output) ? systemLoader(writer, parsed.elements) : []
  return [
    ...page.scriptGroups.flatMap((group) => writeScriptGroup(writer, group)),
    ...page.lazyImports.flatMap((call) => writeLazyImport(writer, call)),
    ...otherMerged.map((element) => removeElement(html, element)),
    ...(lastMerged ? [replaceRange(lastMerged, stylesheets.map(serializeTag).join(''))] : []),
    appendTags(html, parsed.head, [...loader, ...preloads, ...(lastMerged ? [] : stylesheets)]),
  ]
}

/** SystemJS comes at the end of the page. */
const legacyImport = (url: string): string =>
  `new Promise(function (resolve) { self.System ? resolve() : self.addEventListener("DOMContentLoaded", resolve) })` +
  `.then(function () { return self.System.import(${jsString(url)}) }).then(function (module) { return module.default() })`

function writeLazyImport(writer: PageWriter, call: LazyImport): Edit[] {
  const chunk = findEntryChunk(writer.bundle, call.entry)
  if (!chunk || writer.output.format !== 'es') return []
  const url = urlInPage(writer, chunk.fileName)
  if (isLegacyOutput(writer.output)) return [replaceRange(call, legacyImport(url))]
  return [replaceRange(call, `import(${jsString(url)}).then((module) => module.default())`)]
}

const linksTo = (writer: OutputPage, rel: string, fileNames: string[]): HtmlTagDescriptor[] =>
  [...new Set(fileNames)].map((name) => ({
    tag: 'link',
    attrs: { rel, crossorigin: true, href: urlInPage(writer, name) },
  }))

function stylesheetLinks(writer: PageWriter, chunks: OutputChunk[]): HtmlTagDescriptor[] {
  const fileNames = chunks.flatMap((chunk) => chunkNeeds(writer.plugins, writer.output, chunk).allStylesheets)
  return linksTo(writer, 'stylesheet', fileNames)
}

export function preloadLinks(writer: OutputPage, chunks: OutputChunk[]): HtmlTagDescriptor[] {
  const { modulePreload = true } = writer.options
  if (!modulePreload || writer.output.format !== 'es' || isLegacyOutput(writer.output)) return []
  const choose = modulePreload === true ? undefined : modulePreload.resolveDependencies
  const fileNames = chunks.flatMap((chunk) => {
    const imported = withImports(chunk, writer.bundle).flatMap((other) => (other === chunk ? [] : other.fileName))
    return choose?.(chunk.fileName, imported, { hostId: writer.fileName, hostType: 'html' }) ?? imported
  })
  return linksTo(writer, 'modulepreload', fileNames)
}

/** Whether a chunk holds nothing but comments, as when a page's script only imports stylesheets. */
export const isEmptyChunk = ({ code }: OutputChunk): boolean =>
  code.length < 2000 && !code.replace(/\/\*[^]*?\*\/|\/\/.*|export\s*\{\s*\}|["']use strict["']|[\s;]/g, '')

/** A module runs once however many scripts name it, so each script with attributes of its own can stay. */
function writeScriptGroup(writer: PageWriter, { entry, scripts }: ScriptGroup): Edit[] {
  const { html } = writer.page
  // The legacy plugin adds the script that loads the page's chunk.
  if (isLegacyOutput(writer.output)) return scripts.map(({ element }) => removeElement(html, element))
  const chunk = findEntryChunk(writer.bundle, entry)
  const src = chunk && !isEmptyChunk(chunk) ? urlInPage(writer, chunk.fileName) : undefined
  const elements = scripts.map(({ element }) => element)
  const kept = elements.filter(({ attributes }) => [...attributes.keys()].some((n) => !PLAIN_SCRIPT_ATTRIBUTES.has(n)))
  if (src && !kept.length) kept.push(elements[0])
  const edits = elements.flatMap((element) =>
    kept.includes(element) ? pointScript(writer, element, src) : [removeElement(html, element)],
  )
  if (!chunk || !elements[0].isInert) return edits
  return [insertAt(elements[0].start, stylesheetLinks(writer, [chunk]).map(serializeTag).join('')), ...edits]
}

function pointScript({ page: { html }, output }: PageWriter, script: PageElement, src: string | undefined): Edit[] {
  const cleared = [replaceRange(script.content, ''), ...removeAttribute(html, script, 'integrity')]
  if (!src) return [...cleared, ...removeAttribute(html, script, 'src')]
  const crossorigin = script.attributes.has('crossorigin') ? [] : [setAttribute(script, 'crossorigin', true)]
  const type = output.format === 'system' ? [setAttribute(script, 'type', SYSTEM_SCRIPT_TYPE)] : []
  return [...cleared, ...type, ...crossorigin, setAttribute(script, 'src', src)]
}
