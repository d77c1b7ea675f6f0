import type { DevEnvironment, EnvironmentModuleNode, TransformResult } from '../../../shared/types/dev-server.ts'
import { once } from '../../../shared/utils/lazy.ts'
import type { NativeImport } from '../../client/batch/protocol.ts'
import { DevEnvironment as Environment } from '../environment.ts'
import { toFunction, type ModuleFunction } from '../runner-transform/to-function.ts'
import { CLIENT_PATH, ENV_PATH } from '../urls.ts'

/**
 * Where a static import leads: to another batched module, to `/@vite/client` or `/@vite/env`, or to a "native" module,
 * which the browser loads itself (an external URL, or a name in an import map).
 */
export type Target =
  | { kind: 'module'; url: string; node: EnvironmentModuleNode }
  | { kind: 'client'; url: string }
  | { kind: 'native'; url: string; native: NativeImport }

/** One version of a module, turned into a function that can go into a batch. */
export interface BatchModule {
  node: EnvironmentModuleNode
  result: TransformResult
  /** The cheap form, which keeps copies of its imports. */
  copied: ModuleFunction
  /** The form that reads each import when it is used, as modules in a cycle must. */
  live(): ModuleFunction
  /** One for each static import, in the order of `shape.requests`. */
  targets: Target[]
}

const cache = new WeakMap<TransformResult, BatchModule>()

/** The result of `toBatchModule` without waiting, if it is known for the current version. */
export const cachedBatchModule = ({ transformResult }: EnvironmentModuleNode): BatchModule | undefined =>
  transformResult ? cache.get(transformResult) : undefined

function fromModule(specifier: string, importer: string): string {
  if (!specifier.startsWith('.')) return specifier
  const { pathname, search } = new URL(specifier, `http://base.invalid${importer}`)
  return pathname + search
}

/**
 * Compiles a module as a request for its URL would, `server.fs` checks included, and makes a function of the result.
 */
export async function toBatchModule(environment: DevEnvironment, node: EnvironmentModuleNode): Promise<BatchModule> {
  const result = (await environment.transformRequest(node.url))!
  const known = cache.get(result)
  if (known) return known
  // The file has changed meanwhile.
  if (result !== node.transformResult)
    return toBatchModule(environment, await environment.moduleGraph.ensureEntryFromUrl(node.url))

  const { base } = environment.config
  const functionOf = (live: boolean): ModuleFunction => {
    const compute = (): ModuleFunction => toFunction(result.code, node.file!, live)
    // Code with an update's timestamp in it is of no use to the next start, so it is not cached.
    if (!(environment instanceof Environment) || node.lastHMRTimestamp) return compute()
    return environment.remember(`${live ? 'live' : 'copied'} ${node.id}`, result.etag!, compute)
  }
  const copied = functionOf(false)
  const { requests = [], attributes } = copied.shape
  const imports = node.compiled!.imports.filter(({ syntax }) => syntax.type !== 'dynamic')
  // The server puts its import of the HMR client first, and `compiled.imports` does not list it.
  const added = requests.length - imports.length
  const targets = requests.map((url, request): Target => {
    const module = imports[request - added]?.module
    if (module) return { kind: 'module', url, node: module }
    if (url === base + CLIENT_PATH.slice(1) || url === base + ENV_PATH.slice(1)) return { kind: 'client', url }
    const specifier = fromModule(url, base + node.hotPath.slice(1))
    return { kind: 'native', url, native: attributes?.[request] ? [specifier, attributes[request]] : [specifier] }
  })
  const batchModule = { node, result, copied, targets, live: once(() => functionOf(true)) }
  cache.set(result, batchModule)
  return batchModule
}
