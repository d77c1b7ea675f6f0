import { basename, dirname, isAbsolute } from 'node:path'
import type { EncodedSourceMap } from '@jridgewell/trace-mapping'
import type { NormalizedOutputOptions, OutputBundle, PluginContext } from 'rollup'
import type { HookCache } from '../../../shared/cache/hook-cache.ts'
import type { StyleFile } from '../../../shared/contracts.ts'
import { withEmittedUrls } from '../../../shared/files/emitted-urls.ts'
import {
  outputFolder,
  predictStylesheetName,
  staticOutputUrl,
  type OutputReference,
} from '../../../shared/files/output-url.ts'
import { emitProjectFile, prepareFile } from '../../../shared/files/prepare.ts'
import { urlExpression } from '../../../shared/files/url-expression.ts'
import { escapeRegExp, jsString } from '../../../shared/utils/escape.ts'
import { relativePath, resolvePath } from '../../../shared/utils/paths.ts'
import { encodePath, joinUrl } from '../../../shared/utils/urls.ts'
import type { Destination } from './destination.ts'
import { joinSheets } from './join.ts'
import { minifyCss } from './minify.ts'
import type { StyleModule } from './sheets.ts'

/** What is needed to write the stylesheets of one output, and what has been written. */
export interface Writer extends Destination {
  context: PluginContext
  output: NormalizedOutputOptions
  cache?: HookCache
  /** The output names of the project files that stylesheets refer to, by path. */
  assets: Map<string, string>
  /** The output names of the stylesheets, each with its source map while that waits for the bundle. */
  stylesheets: Map<string, { json: string; isHidden: boolean } | undefined>
}

type Host = Pick<OutputReference, 'hostId' | 'hostType'>

const filesOf = (sources: StyleModule[]): StyleFile[] => sources.flatMap(({ style }) => style.files)

/** Emits the files that sheets refer to, in a fixed order, and gives their names. */
export async function emitAssets({ context, settings, assets }: Writer, sources: StyleModule[]): Promise<string[]> {
  const paths = new Set(filesOf(sources).flatMap((file) => (file.type === 'asset' ? file.path : [])))
  for (const path of paths) {
    if (assets.has(path)) continue
    const { content } = await prepareFile(path, settings, false)
    assets.set(path, context.getFileName(emitProjectFile(context, path, content, settings)))
  }
  return [...paths].map((path) => assets.get(path)!)
}

const referenceTo = ({ assets }: Writer, { type, path }: StyleFile): Pick<OutputReference, 'fileName' | 'type'> => ({
  type,
  fileName: type === 'asset' ? assets.get(path)! : path.slice(1),
})

const escapeCssString = (text: string): string =>
  text.replace(/["\\\n\r\f]/g, (character) => `\\${character.charCodeAt(0).toString(16)} `)

function withUrls(writer: Writer, { style }: StyleModule, host: Host): string {
  return style.files.reduce(
    (css, file) => {
      const url = staticOutputUrl({ ...referenceTo(writer, file), ...host }, writer.settings) + file.suffix
      return css.replaceAll(`"${file.placeholder}"`, () => `"${escapeCssString(url)}"`)
    },
    withEmittedUrls(writer.context, style.css, host, writer.settings),
  )
}

async function renderFor(
  writer: Writer,
  sources: StyleModule[],
  host: Host,
  withMap: boolean,
): ReturnType<typeof minifyCss> {
  await emitAssets(writer, sources)
  const texts = sources.map((source) => withUrls(writer, source, host))
  return minifyCss(writer, joinSheets(sources, texts, withMap), sources)
}

/** The finished CSS of sheets for a `<style>` element in a page. */
export const renderInPage = async (writer: Writer, sources: StyleModule[], page: string): Promise<string> =>
  (await renderFor(writer, sources, { hostId: page, hostType: 'html' }, false)).css

/** An expression for the finished CSS of sheets. Text can end up in any page, so the chunk works out its URLs. */
export async function renderAsCode(
  writer: Writer,
  sources: StyleModule[],
  chunk: string,
  withMap = false,
): Promise<string> {
  await emitAssets(writer, sources)
  const texts = sources.map(({ style }) => style.css)
  const joined = sources.length > 1 || withMap ? joinSheets(sources, texts, withMap) : { css: texts[0] }
  const { css: rules, map } = await minifyCss(writer, joined, sources)
  const css = map ? `${rules}\n${inlineMapComment(serializeMap(map, chunk, writer.output))}` : rules
  const files = new Map(filesOf(sources).map((file) => [file.placeholder, file]))
  if (!files.size) return jsString(css)

  // A minifier may have taken the quotes away.
  const placeholders = [...files.keys()].sort((a, b) => b.length - a.length).map(escapeRegExp)
  const parts = css.split(new RegExp(`"?(${placeholders.join('|')})"?`))
  const expressions = parts.map((part, index) => {
    if (index % 2) {
      const reference = { ...referenceTo(writer, files.get(part)!), hostId: chunk }
      return `(${urlExpression(reference, writer.output.format, writer.settings)})`
    }
    const closing = index ? `${escapeCssString(files.get(parts[index - 1])!.suffix)}"` : ''
    return jsString(closing + part + (index < parts.length - 1 ? '"' : ''))
  })
  return `(${expressions.join(' + ')})`
}

export interface StylesheetName {
  name: string
  originalFileName?: string
  /** The output name itself, in place of one from `assetFileNames`. */
  fileName?: string
  /** Write the file even if there is no rule in it, because something asks for it by name. */
  isRequired?: boolean
}

/** Emits sheets as one file, and gives its name. */
export async function emitStylesheet(
  writer: Writer,
  sources: StyleModule[],
  { name, originalFileName, fileName: exactName, isRequired }: StylesheetName,
): Promise<string | undefined> {
  const { context, output, stylesheets } = writer
  const sourcemap = writer.options.buildSourcemap ?? output.sourcemap
  const joined = (): string => sources.map(({ style }) => style.css).join('\n')
  const hostId = exactName ?? predictStylesheetName(output, name, originalFileName, joined)
  const { css, map } = await renderFor(writer, sources, { hostId, hostType: 'css' }, Boolean(sourcemap))
  if (!isRequired && !css.trim()) return undefined

  // Without this, a server that names no charset leaves the file to be read in the page's encoding.
  const charset = /[\u0080-\uffff]/.test(css) && !css.startsWith('@charset') ? '@charset "UTF-8";\n' : ''
  const json = map && serializeMap({ ...map, mappings: (charset && ';') + map.mappings }, hostId, output)
  const isInline = json && sourcemap === 'inline'
  const source = `${charset}${css.trimEnd()}\n${isInline ? inlineMapComment(json) : ''}`
  const fileName = context.getFileName(
    context.emitFile({ type: 'asset', name, originalFileName, fileName: exactName, source }),
  )
  if (!stylesheets.has(fileName))
    stylesheets.set(fileName, json && !isInline ? { json, isHidden: sourcemap === 'hidden' } : undefined)
  return fileName
}

/** A stylesheet's map as JSON, with the output's options for source maps applied. */
function serializeMap(map: EncodedSourceMap, fileName: string, output: NormalizedOutputOptions): string {
  const mapFile = resolvePath(outputFolder(output), `${fileName}.map`)
  const sources = map.sources.map((source) => {
    const path = isAbsolute(source ?? '') ? relativePath(dirname(mapFile), source!) : (source ?? '').replace('\0', '')
    return output.sourcemapPathTransform?.(path, mapFile) ?? path
  })
  const sourcesContent = output.sourcemapExcludeSources ? undefined : map.sourcesContent
  return JSON.stringify({ version: 3, sources, sourcesContent, names: map.names, mappings: map.mappings })
}

const comment = (url: string): string => `/*# sourceMappingURL=${url} */\n`

const inlineMapComment = (json: string): string =>
  comment(`data:application/json;charset=utf-8;base64,${Buffer.from(json).toString('base64')}`)

/** Writes each map next to its stylesheet. As in a chunk, the comment names the hash and so is no part of it. */
export function writeMaps({ context, output, stylesheets }: Writer, bundle: OutputBundle): void {
  for (const [fileName, map] of stylesheets) {
    const file = bundle[fileName]
    if (!map || file?.type !== 'asset') continue
    stylesheets.set(fileName, undefined)
    context.emitFile({ type: 'asset', fileName: `${fileName}.map`, source: map.json })
    if (map.isHidden) continue
    const url = encodePath(`${basename(fileName)}.map`).replaceAll('*', '%2A')
    file.source = `${file.source}${comment(output.sourcemapBaseUrl ? joinUrl(output.sourcemapBaseUrl, url) : url)}`
  }
}
