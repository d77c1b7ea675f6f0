import { basename, dirname, isAbsolute } from 'node:path'
import type { EncodedSourceMap } from '@jridgewell/trace-mapping'
import type { NormalizedOutputOptions, OutputBundle } from 'rollup'
import { outputFolder } from '../../../shared/files/output-url.ts'
import { relativePath, resolvePath } from '../../../shared/utils/paths.ts'
import { encodePath, joinUrl } from '../../../shared/utils/urls.ts'
import type { Writer } from './writer.ts'

/** A stylesheet's map as JSON, with the output's options for source maps applied. */
export function serializeMap(map: EncodedSourceMap, fileName: string, output: NormalizedOutputOptions): string {
  const mapFile = resolvePath(outputFolder(output), `${fileName}.map`)
  const sources = map.sources.map((source) => {
    const path = isAbsolute(source ?? '') ? relativePath(dirname(mapFile), source!) : (source ?? '').replace('\0', '')
    return output.sourcemapPathTransform?.(path, mapFile) ?? path
  })
  const sourcesContent = output.sourcemapExcludeSources ? undefined : map.sourcesContent
  return JSON.stringify({ version: 3, sources, sourcesContent, names: map.names, mappings: map.mappings })
}

const comment = (url: string): string => `/*# sourceMappingURL=${url} */\n`

export const inlineMapComment = (json: string): string =>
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
