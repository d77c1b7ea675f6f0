// A native ES module can't make up exports, as Rollup's `syntheticNamedExports` does. So an import of names that a
// module lacks is sent to a facade: a virtual module that re-exports it, and adds those names.
import { isAbsolute } from 'node:path'
import { importedNames } from '../../../shared/syntax/import-clause.ts'
import type { CompiledImport, Plugin } from '../../../shared/types/index.ts'
import { shortHash } from '../../../shared/utils/hash.ts'
import type { Container } from '../container/container.ts'
import type { Graph } from '../graph/graph.ts'
import type { GraphNode } from '../graph/node.ts'
import { starExportsOf, starFacadeCode } from './commonjs-stars.ts'

const FACADE_META = 'web:facade'

interface Facade {
  target: GraphNode
  /** The names that the target does not export itself. */
  names: string[]
  /** They come from CommonJS, through `export *`. */
  isFromStars?: boolean
}

/** A proxy for a file, as @rollup/plugin-commonjs makes them, says so only when it is loaded. */
export const mayHaveSyntheticExports = ({ id, syntheticNamedExports }: GraphNode): boolean =>
  Boolean(syntheticNamedExports) || (id.startsWith('\0') && isAbsolute(id.slice(1)))

/** Sends an import to a facade if its target has `syntheticNamedExports` and lacks some of the names. */
export async function withSyntheticExports(
  container: Container,
  graph: Graph,
  code: string,
  entry: CompiledImport,
): Promise<CompiledImport> {
  const target = entry.module as GraphNode
  await container.loadModule({ id: target.id })
  if (!target.syntheticNamedExports) return entry
  const names = importedNames(code, entry.syntax).filter((name) => name !== '*' && !target.exportNames?.includes(name))
  return names.length ? withFacade(graph, entry, { target, names }) : entry
}

/** The same for a name that `export *` passes on from CommonJS, and that shows only at run time. */
export async function withCommonJsStars(
  container: Container,
  graph: Graph,
  code: string,
  entry: CompiledImport,
): Promise<CompiledImport> {
  const target = entry.module as GraphNode
  // A module that fails is reported when it is asked for.
  const stars = await starExportsOf(container, target.id).catch(() => undefined)
  if (!stars?.commonJs.length) return entry
  const names = importedNames(code, entry.syntax).filter(
    (name) => name !== '*' && name !== 'default' && !stars.names.has(name),
  )
  return names.length ? withFacade(graph, entry, { target, names, isFromStars: true }) : entry
}

function withFacade(graph: Graph, entry: CompiledImport, { target, names, isFromStars }: Facade): CompiledImport {
  const facade = graph.ensureEntryFromId(`\0web:facade-${shortHash(JSON.stringify([target.id, names]), 16)}`)
  facade.meta[FACADE_META] = { target, names: [...new Set(names)], isFromStars } satisfies Facade
  return { ...entry, module: facade }
}

function facadeCode({ target: { syntheticNamedExports, exportNames }, names }: Facade): string {
  const holder = JSON.stringify(syntheticNamedExports === true ? 'default' : syntheticNamedExports)
  const lines = [`import { ${holder} as holder } from "target"`, 'export * from "target"']
  if (exportNames?.includes('default')) lines.push('export { default } from "target"')
  names.forEach((name, index) => {
    const text = JSON.stringify(name)
    lines.push(`const value${index} = holder[${text}]; export { value${index} as ${text} }`)
  })
  return lines.join('\n')
}

/** Loads the facades. The container is made after its plugins, so it is asked for late. */
export function facadesPlugin(graph: Graph, getContainer: () => Container): Plugin {
  const facadeAt = (id = ''): Facade | undefined => graph.idToModuleMap.get(id)?.meta[FACADE_META]
  return {
    name: 'web:synthetic-exports',
    resolveId: {
      order: 'pre',
      filter: { id: /^target$/ },
      handler: (_source, importer) => facadeAt(importer)?.target.id,
    },
    load: {
      filter: { id: /^\0web:facade-/ },
      async handler(id) {
        const facade = facadeAt(id)
        if (!facade?.isFromStars) return facade && facadeCode(facade)
        const stars = await starExportsOf(getContainer(), facade.target.id, (module) => this.addWatchFile(module))
        return starFacadeCode(stars, facade.names)
      },
    },
  }
}
