import { isAbsolute, posix } from 'node:path'
import type { ExistingRawSourceMap } from 'rollup'
import type { DevEnvironment, TransformResult } from '../../../shared/types/dev-server.ts'
import { isFile, relativePath, resolvePath } from '../../../shared/utils/paths.ts'
import { readText } from '../../../shared/utils/text.ts'
import { gateOf } from '../compiler/access.ts'

/** A module's map as DevTools gets it: sources from the module's folder, each with its text, and the ignore list. */
export function servedMap(
  environment: DevEnvironment,
  file: string,
  map: TransformResult['map'],
): ExistingRawSourceMap | undefined {
  if (!map || !('sources' in map)) return undefined
  const config = environment.getTopLevelConfig()
  const folder = posix.dirname(file)
  const isOnDisk = isAbsolute(file)
  const paths = map.sources
    .map(String)
    .map((source) =>
      isOnDisk && !source.includes('\0') && !/^[\w+.-]{2,}:/.test(source) ? resolvePath(folder, source) : source,
    )
  const read = (path: string): string | null =>
    isAbsolute(path) && gateOf(config).allows(path) && isFile(path) ? readText(path) : null
  const ignoreList = paths.flatMap((path, index) =>
    config.server.sourcemapIgnoreList(path, `${file}.map`) ? index : [],
  )
  return {
    ...map,
    sources: paths.map((path) => (isOnDisk && isAbsolute(path) ? relativePath(folder, path) : path.replace('\0', ''))),
    sourcesContent: paths.map((path, index) => map.sourcesContent?.[index] ?? read(path)) as string[],
    ...(ignoreList.length && { ignoreList, x_google_ignoreList: ignoreList }),
  }
}
