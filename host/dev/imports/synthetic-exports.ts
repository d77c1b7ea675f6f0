import { isAbsolute } from 'node:path'
import { shortHash } from '../../../shared/hash.ts'
import type { CompiledImport } from '../../../shared/types/dev-server.ts'
import type { Plugin } from '../../../shared/types/plugin.ts'
import type { Container } from '../container/container.ts'
import type { Graph } from '../graph/graph.ts'
import type { GraphNode } from '../graph/node.ts'
import { namesTakenBy } from './bindings.ts'

const FACADE_META = 'web:facade'

interface Facade {
  target: GraphNode
  /** The names that the target does not export itself. */
  names: string[]
}

/** A proxy for a file, as @rollup/plugin-commonjs makes them, says so only when it is loaded. */
export const mayHaveSyntheticExports = ({ id, syntheticNamedExports }: GraphNode): boolean =>
  Boolean(syntheticNamedExports) || (id.startsWith('\0') && isAbsolute(id.slice(1)))

/**
 * A native module cannot make up exports, as `syntheticNamedExports` asks. So an import of names that the module lacks
 * is sent to a facade that has them.
 */
export async function withSyntheticExports(
  { host }: Container,
  graph: Graph,
  code: string,
  entry: CompiledImport,
): Promise<CompiledImport> {
  const target = entry.module as GraphNode
  await host.loadModule({ id: target.id })
  if (!target.syntheticNamedExports) return entry
  const names = namesTakenBy(code, entry).filter((name) => name !== '*' && !target.exportNames?.includes(name))
  if (!names.length) return entry
  const facade = graph.ensureEntryFromId(`\0web:facade-${shortHash(JSON.stringify([target.id, names]), 16)}`)
  facade.meta[FACADE_META] = { target, names: [...new Set(names)] } satisfies Facade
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

export function facadesPlugin(graph: Graph): Plugin {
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
      handler(id) {
        const facade = facadeAt(id)
        return facade && facadeCode(facade)
      },
    },
  }
}
