import { readFileSync } from 'node:fs'
import { dirname, isAbsolute } from 'node:path'
import type { ExistingRawSourceMap } from 'rollup'
import { problem } from '../../../shared/utils/errors.ts'
import { resolvePath } from '../../../shared/utils/paths.ts'
import { readText } from '../../../shared/utils/text.ts'
import { decodePath } from '../../../shared/utils/urls.ts'
import type { FileGate } from '../../http/file-gate.ts'
import type { MapHolder } from '../container/source-maps.ts'

export const NOT_FOUND = 'ERR_LOAD_URL'

const MAP_COMMENT = /^(?:\/\/[#@] sourceMappingURL=(\S+)|\/\*[#@] sourceMappingURL=(\S+?)\s*\*\/)\s*$/

export const notFound = (name: string): Error =>
  problem({
    code: NOT_FOUND,
    cause: `Cannot load "${name.replace('\0', '')}": there is no such file, and no plugin provides it.`,
    remedy: 'Check the path, or add the plugin.',
  })

/** A map that is missing or broken is ignored: the module still runs. */
function readMap(link: string, file: string, gate: FileGate): ExistingRawSourceMap | undefined {
  try {
    const inline = /^data:[^,]*?(;base64)?,(.*)/.exec(link)
    const mapFile = inline ? file : resolvePath(dirname(file), decodePath(link))
    if (!inline && !gate.allows(mapFile)) return undefined
    const inlineText = inline && (inline[1] ? Buffer.from(inline[2], 'base64').toString() : decodePath(inline[2]))
    const map: ExistingRawSourceMap = JSON.parse(inlineText ?? readFileSync(mapFile, 'utf8'))
    const sources = map.sources.map((source) => resolvePath(dirname(mapFile), map.sourceRoot ?? '', source ?? ''))
    return map.mappings ? { ...map, sourceRoot: undefined, sources } : undefined
  } catch {
    return undefined
  }
}

/** Reads a module that no plugin loads. */
export function readModule(file: string): string {
  if (!isAbsolute(file) || file.includes('\0')) throw notFound(file)
  try {
    return readText(file)
  } catch (error) {
    const isMissing = /^E(?:NOENT|ISDIR|NOTDIR|NAMETOOLONG)$/.test((error as NodeJS.ErrnoException).code ?? '')
    throw isMissing ? notFound(file) : error
  }
}

/** Takes the comment that names a source map off the code's last line, and gives that map in its place. */
export function withLinkedMap(code: string, file: string, gate: FileGate): MapHolder & { code: string } {
  const lastLine = code.trimEnd().lastIndexOf('\n') + 1
  const comment = MAP_COMMENT.exec(code.slice(lastLine))
  if (!comment) return { code }
  return {
    code: code.slice(0, lastLine),
    get map() {
      return readMap(comment[1] ?? comment[2], file, gate)
    },
  }
}
