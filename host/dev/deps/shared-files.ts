// How a server's layer imports files that an earlier layer holds: each is replaced by a stub that imports from that
// layer's barrel (see barrels.ts), so the file is not bundled, and not run, twice.
import type { Export } from 'es-module-lexer'
import type { Plugin } from 'esbuild'
import { lexModule } from '../../../shared/syntax/lexer.ts'
import { jsString } from '../../../shared/utils/escape.ts'
import { toPosix } from '../../../shared/utils/paths.ts'
import { readScript } from '../../../shared/utils/text.ts'
import type { Layer, SharedFile } from './layer.ts'

const RUN_TIME_NAMES = 'web:run-time-names'

/** What a module exports, unless it is in a language that only a plugin reads. */
export const lexedExportsOf = (file: string): Export[] | undefined =>
  /\.[cm]?[jt]sx?$/.test(file) ? lexModule(readScript(file))?.exports.filter(({ typeOnly }) => !typeOnly) : undefined

/** The names that a barrel gives to the function that runs a file, and to the file's own variables. */
export const runName = (index: number): string => `run${index}`
export const variableName = (index: number, position: number): string => `file${index}_${position}`

function forward(entry: Export, variable: string, barrel: string): string {
  if (entry.type === 'reexport-all') return `export * from ${jsString(entry.from)}`
  const name = jsString(entry.name)
  if (entry.type === 'direct') return `export { ${variable} as ${name} } from ${barrel}`
  const what = entry.importName === null ? `* as ${name}` : `{ ${jsString(entry.importName)} as ${name} }`
  return `export ${what} from ${jsString(entry.from)}`
}

/** A module that has the exports of a file, and takes them from the layer that holds it. */
function stubCode(file: string, { barrel, index, kind }: SharedFile): string {
  const start = `import { ${runName(index)} as run } from ${barrel}`
  if (kind === 'commonjs') return `${start}\nmodule.exports = run()`
  if (kind === 'opaque') return `${start}\nexport default run().default\nexport * from '${RUN_TIME_NAMES}'`
  const forwards = (lexedExportsOf(file) ?? []).map((entry, at) => forward(entry, variableName(index, at), barrel))
  return [start, kind === 'async' ? 'await run()' : 'run()', ...forwards, 'export {}'].join('\n')
}

/** Finds the layer that shares a file. In the result, `barrel` is the barrel's path as a string literal. */
export function findShared(folder: string, layers: readonly Layer[], file: string): SharedFile | undefined {
  const layer = layers.find(({ shared }) => shared?.[file])
  const shared = layer?.shared![file]
  return shared && { ...shared, barrel: jsString(`${folder}/${layer.name}/${shared.barrel}.js`) }
}

/** Loads a stub for each file that an earlier layer shares. */
export function sharedFilesPlugin(folder: string, earlier: readonly Layer[]): Plugin {
  function load(path: string, change?: Partial<SharedFile>): { contents: string; loader: 'js' } | undefined {
    const shared = findShared(folder, earlier, toPosix(path))
    return shared && { contents: stubCode(path, { ...shared, ...change }), loader: 'js' }
  }

  return {
    name: 'web:shared-files',
    setup(build) {
      build.onResolve({ filter: /\/barrel\.\d+\.js$/ }, ({ path }) =>
        path.startsWith(folder) ? { path, external: true } : undefined,
      )
      build.onResolve({ filter: new RegExp(`^${RUN_TIME_NAMES}$`) }, ({ importer }) => ({
        path: importer,
        namespace: RUN_TIME_NAMES,
      }))
      build.onLoad({ filter: /^/, namespace: 'file' }, ({ path }) => load(path))
      build.onLoad({ filter: /^/, namespace: RUN_TIME_NAMES }, ({ path }) => load(path, { kind: 'commonjs' }))
    },
  }
}
