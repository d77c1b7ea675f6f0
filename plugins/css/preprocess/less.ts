import { isAbsolute } from 'node:path'
import { importPeer } from '../../../shared/utils/packages.ts'
import { isFile, resolvePath } from '../../../shared/utils/paths.ts'
import { isExternalUrl } from '../../../shared/utils/urls.ts'
import { mapSources, urlOfFile } from '../compile/maps.ts'
import { readCleanStyle } from '../compile/read.ts'
import { SourceError, type Input, type Output } from './preprocessor.ts'

type LessModule = typeof import('less')

const DATA_URI = /(\bdata-uri\(\s*(?:(?:'[^']*'|"[^"]*")\s*,\s*)?)(['"])([^'"#@]+)(?=(?:#[^'"]*)?\2\s*\))/g

/** Less looks for the file of a `data-uri()` beside the stylesheet that it started from, and not beside the imported one. */
const withOwnDataUris = (source: string, file: string): string =>
  source.replace(DATA_URI, (call, start: string, quote: string, path: string) => {
    const beside = resolvePath(file, '..', path)
    return isFile(beside) && !beside.includes(quote) && !beside.includes('#') ? start + quote + beside : call
  })

/** Gives Less our resolution and decoding. What that doesn't find, Less looks for in its `paths`. */
function filePlugin(less: LessModule, { find, job }: Input): Less.Plugin {
  class Files extends less.FileManager {
    override supports(name: string): boolean {
      return !isExternalUrl(name)
    }

    // `@plugin` and `data-uri()` load synchronously, and are left to Less.
    override supportsSync(): boolean {
      return false
    }

    override async loadFile(...request: Parameters<Less.FileManager['loadFile']>): Promise<Less.FileLoadResult> {
      const [name, folder, { ext }] = request
      const filename = ext === '.js' ? undefined : find(name, resolvePath(folder, 'importer.less'))
      if (!filename) return super.loadFile(...request)
      job.dependencies.add(filename)
      return { filename, contents: withOwnDataUris(readCleanStyle(filename), filename) }
    }
  }
  return { install: (_, manager) => manager.addFileManager(new Files()) }
}

export async function compileLess(input: Input): Promise<Output> {
  const { source, file, options, job } = input
  const { default: less } = await importPeer<{ default: LessModule }>('less', job.settings.root, 'Compiling Less', file)
  try {
    const { css, map, imports } = await less.render(source, {
      ...options,
      filename: file,
      plugins: [filePlugin(less, input), ...(options.plugins ?? [])],
      sourceMap: { outputSourceFiles: true, disableSourcemapAnnotation: true, sourceMapBasepath: '\0' } as object,
    })
    const raw = map ? JSON.parse(map) : { sources: [], mappings: '' }
    return {
      css,
      map: mapSources(raw, (path) => urlOfFile(isAbsolute(path) ? path : resolvePath(file, '..', path))),
      loaded: imports.map((path) => resolvePath(path)).filter(isFile),
    }
  } catch (error) {
    const { message, filename, line, column, type } = error as Less.RenderError
    if (!type) throw error
    const cause = message.replace(/^'(.*)' wasn't found\..*/s, 'Cannot find the stylesheet "$1"')
    throw new SourceError(cause, { file: filename ? resolvePath(filename) : file, line, column })
  }
}
