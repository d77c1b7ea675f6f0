import { importPeer } from '../../../shared/utils/packages.ts'
import { isFile, resolvePath } from '../../../shared/utils/paths.ts'
import { isExternalUrl } from '../../../shared/utils/urls.ts'
import { mapSources, urlOfFile, type StyleMap } from '../compile/maps.ts'
import { readCleanStyle } from '../compile/read.ts'
import { SourceError, type Input, type Output } from './preprocessor.ts'

interface StylusNode {
  filename: string
  nodeName: string
  string?: string
  first: StylusNode
  path: StylusNode
}

/** The parts of Stylus that are used here, several of which its published types lack. */
interface Stylus {
  (
    source: string,
    options: object,
  ): { define(name: string, value: unknown): void; render(): string; sourcemap: StyleMap }
  nodes: { String: new (text: string) => StylusNode }
  Evaluator: new () => { visit(node: StylusNode): StylusNode; visitImport(node: StylusNode): unknown }
}

/** Stylus reads a path as a glob without escapes, and as a URL if it has a `#`. */
const asGlob = (path: string): string => path.replace(/[[*?(]/g, '[$&]').replaceAll('#', '["-$]')

/** Stylus has no hook for imports, so its evaluator is handed the paths that we find. */
function createEvaluator(stylus: Stylus, { find }: Input): Stylus['Evaluator'] {
  return class extends stylus.Evaluator {
    override visitImport(node: StylusNode): unknown {
      const { nodeName, string: name } = node.path.first
      const isPath = nodeName === 'string' && name && !isExternalUrl(name) && !name.endsWith('.css')
      const found = isPath ? find(name, resolvePath(node.filename)) : undefined
      if (found) node.path = new stylus.nodes.String(asGlob(found))
      return super.visitImport(node)
    }
  }
}

export async function compileStylus(input: Input): Promise<Output> {
  const { source, file, job } = input
  const { define = {}, imports = [], paths = [], ...options } = input.options
  const { root } = job.settings
  const { default: stylus } = await importPeer<{ default: Stylus }>('stylus', root, 'Compiling Stylus', file)
  const read: { path: string }[] = []
  const loaded = (): string[] =>
    read.map(({ path }) => resolvePath(path)).filter((path) => !path.includes('/stylus/lib/'))
  const renderer = stylus(source, {
    ...options,
    imports: [...imports],
    paths: [...paths],
    filename: file,
    cache: false,
    Evaluator: createEvaluator(stylus, input),
    sourcemap: { comment: false, basePath: root },
    _imports: read,
  })
  for (const [name, value] of Object.entries(define)) renderer.define(name, value)
  try {
    const css = renderer.render()
    const files = renderer.sourcemap.sources.map((path) => resolvePath(root, path ?? ''))
    const sourcesContent = files.map((path) => (path === file ? source : isFile(path) ? readCleanStyle(path) : null))
    const map = mapSources({ ...renderer.sourcemap, sourcesContent }, (path) => urlOfFile(resolvePath(root, path)))
    return { css, map, loaded: loaded() }
  } catch (error) {
    for (const path of loaded()) job.dependencies.add(path)
    // The message is the place, an excerpt, an empty line, the cause and a stack.
    const [, path, line, column, cause] = /^(.*):(\d+):(\d+)\n[^]*?\n\n(.*)/.exec((error as Error).message) ?? []
    if (!cause) throw error
    throw new SourceError(cause, { file: resolvePath(path), line: Number(line), column: Number(column) - 1 })
  }
}
