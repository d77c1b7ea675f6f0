// A browser can reload when a late dependency shares code with earlier ones, but a server can't in the middle of a
// request. So a server's layer lets later layers import every file that it holds. For that, each package gets an extra
// entry, a barrel, which exports each file's variables and a function that runs the file. The barrel `require`s the
// files, which makes esbuild wrap each so that it runs on demand, and once. shared-files.ts is the importing side.
import { basename } from 'node:path'
import type { BuildFailure, BuildResult, Plugin } from 'esbuild'
import type { Node } from 'estree'
import type { RollupAstNode } from 'rollup'
import { parseAst } from '../../../shared/syntax/parse.ts'
import { jsString } from '../../../shared/utils/escape.ts'
import { resolvePath } from '../../../shared/utils/paths.ts'
import { withText } from './external-stars.ts'
import { isFileInput, type Layer, type SharedFile } from './layer.ts'
import { packageOfFile, type Project } from './project.ts'
import { lexedExportsOf, runName, variableName } from './shared-files.ts'

const BARREL = 'web:barrel'

/** In a barrel's source, each file has a line for its function and then one for its variables. */
const LINES_PER_FILE = 2

function linesFor(file: string, { index, kind }: SharedFile): string[] {
  const exports = kind === 'module' || kind === 'async' ? lexedExportsOf(file)! : undefined
  const variables = exports?.flatMap((entry, at) =>
    entry.type === 'direct' ? `${jsString(entry.name)} as ${variableName(index, at)}` : [],
  )
  return [
    `export const ${runName(index)} = () => ${kind === 'async' ? 'import' : 'require'}(${jsString(file)})`,
    variables ? `export { ${variables.join(', ')} } from ${jsString(file)}` : '',
  ]
}

/** A barrel's top-level calls would run all of its files. Without them, a file runs when its stub calls for it. */
const withoutStatements = (code: string): string =>
  (parseAst(code).body as RollupAstNode<Node>[])
    .filter(({ type }) => type !== 'ExpressionStatement')
    .map(({ start, end }) => code.slice(start, end))
    .join('\n')

/** The barrels of one layer. */
export class Barrels {
  readonly shared: Record<string, SharedFile> = {}
  readonly #files = new Map<string, string[]>()

  /** `trial` is a build of the same layer without barrels, which tells what files it holds. */
  constructor(project: Project, trial: BuildResult, earlier: readonly Layer[]) {
    const names = new Map<string | undefined, string>()
    const inputs = Object.entries(trial.metafile!.inputs).sort(([a], [b]) => (a < b ? -1 : 1))
    for (const [path, { format }] of inputs) {
      const file = resolvePath(project.config.root, path)
      if (!isFileInput(path) || !project.isBundlable(file) || earlier.some(({ shared }) => shared?.[file])) continue
      const barrel = names.get(packageOfFile(file)) ?? `barrel.${names.size}`
      names.set(packageOfFile(file), barrel)
      if (!this.#files.has(barrel)) this.#files.set(barrel, [])
      const kind = format !== 'esm' ? 'commonjs' : lexedExportsOf(file) ? 'module' : 'opaque'
      this.shared[file] = { barrel, index: this.#files.get(barrel)!.push(file) - 1, kind }
    }
  }

  readonly plugin: Plugin = {
    name: BARREL,
    setup: (build) => {
      const entries = build.initialOptions.entryPoints as { in: string; out: string }[]
      for (const out of this.#files.keys()) entries.push({ in: `${BARREL}:${out}`, out })
      build.onResolve({ filter: new RegExp(`^${BARREL}:`) }, ({ path }) => ({
        path: path.slice(BARREL.length + 1),
        namespace: BARREL,
      }))
      build.onResolve({ filter: /^/, namespace: BARREL }, ({ path }) => ({ path }))
      build.onLoad({ filter: /^/, namespace: BARREL }, ({ path }) => ({
        contents: this.#files
          .get(path)!
          .flatMap((file) => (this.shared[file] ? linesFor(file, this.shared[file]) : ['', '']))
          .join('\n'),
      }))
    },
  }

  /**
   * Runs esbuild until it accepts the barrels. Only its errors tell which files use top-level await, and which have
   * other exports than their source shows, so each failure corrects the `kind` of those files.
   */
  async build(run: () => Promise<BuildResult>): Promise<BuildResult> {
    try {
      return this.#finish(await run())
    } catch (error) {
      const before = JSON.stringify(this.shared)
      for (const { location } of (error as BuildFailure).errors ?? []) if (location) this.#correctKind(location)
      if (JSON.stringify(this.shared) === before) throw error
      return this.build(run)
    }
  }

  #correctKind({ file: where, line }: { file: string; line: number }): void {
    const file = this.#files.get(where.slice(BARREL.length + 1))?.[Math.floor((line - 1) / LINES_PER_FILE)]
    const shared = file && this.shared[file]
    if (!shared) return
    const kind = line % LINES_PER_FILE ? 'async' : 'opaque'
    if (shared.kind === 'module') shared.kind = kind
    // Both of its lines have failed, so the file can't be shared.
    else if (shared.kind !== kind) delete this.shared[file]
  }

  #finish(result: BuildResult): BuildResult {
    const outputFiles = result.outputFiles!.map((file) =>
      this.#files.has(basename(file.path, '.js')) ? withText(file, withoutStatements(file.text)) : file,
    )
    return { ...result, outputFiles }
  }
}
