import type { DevEnvironment, EnvironmentModuleNode, TransformResult } from '../../../shared/types/dev-server.ts'
import { once } from '../../../shared/utils/lazy.ts'
import type { NativeImport } from '../../client/batch/protocol.ts'
import { DevEnvironment as Environment } from '../environment.ts'
import { type ModuleFunction, toFunction } from '../runner-transform/to-function.ts'
import { CLIENT_PATH, ENV_PATH } from '../urls.ts'

/** Where a static import leads. `client` is the server's own code for pages, whose exports never change. */
export type Target =
  | { kind: 'module'; url: string; node: EnvironmentModuleNode }
  | { kind: 'client'; url: string }
  | { kind: 'native'; url: string; native: NativeImport }

/** One version of a module, as it goes into batches. */
export interface BatchModule {
  node: EnvironmentModuleNode
  result: TransformResult
  copied: ModuleFunction
  live(): ModuleFunction
  /** One for each request. */
  targets: Target[]
}

const cache = new WeakMap<TransformResult, BatchModule>()

/** The current version, if it is ready. */
export const cachedBatchModule = ({ transformResult }: EnvironmentModuleNode): BatchModule | undefined =>
  transformResult ? cache.get(transformResult) : undefined

function fromModule(specifier: string, importer: string): string {
  if (!specifier.startsWith('.')) return specifier
  const { pathname, search } = new URL(specifier, `http://base.invalid${importer}`)
  return pathname + search
}

/** Compiles a module, through the file gate, and makes a function of the same code that its own URL serves. */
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
    // No later start has a URL with a timestamp.
    if (!(environment instanceof Environment) || node.lastHMRTimestamp) return compute()
    return environment.remember(`${live ? 'live' : 'copied'} ${node.id}`, result.etag!, compute)
  }
  const copied = functionOf(false)
  const { requests = [], attributes } = copied.shape
  const imports = node.compiled!.imports.filter(({ syntax }) => syntax.type !== 'dynamic')
  // The server's own imports come first, and are not among the module's.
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
