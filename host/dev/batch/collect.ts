import { hasParameter } from '../../../shared/bundler/ids.ts'
import type { DevEnvironment, EnvironmentModuleNode } from '../../../shared/types/dev-server.ts'
import { splitUrl } from '../../../shared/utils/urls.ts'
import { CompileQueue } from '../compiler/compile-queue.ts'
import { NOT_FOUND } from '../compiler/read-module.ts'
import { importUrlOf } from '../imports/render.ts'
import { cachedBatchModule, toBatchModule, type BatchModule } from './batch-module.ts'

/** A module and the URL that a page knows it by. As with native modules, another URL makes another instance. */
export interface ModuleInstance {
  url: string
  node: EnvironmentModuleNode
}

/** Modules by the URLs of their instances. */
export type Modules = Map<string, BatchModule>

/**
 * The instance for a browser's `url`; `moduleUrl` is the same, decoded and without the base. All URLs of a module lead
 * to the one that its importers write, so that it runs once. Only a `?t=` that is not the current one makes another.
 */
export async function findInstance(
  environment: DevEnvironment,
  url: string,
  moduleUrl: string,
): Promise<ModuleInstance | undefined> {
  try {
    await environment.transformRequest(moduleUrl)
  } catch (error) {
    const { code, plugin } = Object(error)
    if (code === NOT_FOUND && !plugin) return undefined
    throw error
  }
  const node = await environment.moduleGraph.ensureEntryFromUrl(moduleUrl)
  if (node.type !== 'js') return undefined
  const { query } = splitUrl(url)
  const isOther = hasParameter(query, 't') && new URLSearchParams(query).get('t') !== String(node.lastHMRTimestamp)
  return { node, url: isOther ? url : importUrlOf(node, environment.config.base) }
}

/** Walks a graph. It awaits only where `expand` gives a promise, since most walks meet only compiled modules. */
function traverse<Item>(roots: Item[], expand: (item: Item) => Item[] | Promise<Item[]>): Promise<void> {
  return new Promise((resolve, reject) => {
    let waiting = 1
    const visit = (items: Item[]): void => {
      for (const item of items) {
        const next = expand(item)
        if (Array.isArray(next)) for (const found of next) items.push(found)
        else {
          waiting++
          next.then(visit).catch(reject)
        }
      }
      if (!--waiting) resolve()
    }
    visit([...roots])
  })
}

/**
 * Collects a module and its static imports, at any depth. Below a module that `isWanted` refuses, only re-exports are
 * followed, because they decide whether the modules above need their live form.
 */
export async function collect(
  environment: DevEnvironment,
  root: ModuleInstance,
  {
    isWanted,
    queue = new CompileQueue('request'),
  }: { isWanted?: (instance: ModuleInstance) => boolean; queue?: CompileQueue } = {},
): Promise<Modules> {
  const modules: Modules = new Map()
  const seen = new Set<string>()
  await traverse<ModuleInstance>([root], (instance) => {
    if (seen.has(instance.url)) return []
    seen.add(instance.url)
    const add = (module: BatchModule): ModuleInstance[] => {
      modules.set(instance.url, module)
      const targets = isWanted?.(instance) === false ? reexportedBy(module) : module.targets
      return targets.filter((target) => target.kind === 'module')
    }
    const ready = cachedBatchModule(instance.node)
    return ready ? add(ready) : queue.add(() => toBatchModule(environment, instance.node)).then(add)
  })
  return modules
}

export function reexportedBy({ copied: { shape }, targets }: BatchModule): BatchModule['targets'] {
  const requests = [...(shape.forwards ?? []).map(([, request]) => request), ...(shape.stars ?? [])]
  return requests.map((request) => targets[request])
}

/** Adds `roots` and their static imports, at any depth, to `found`. A module that fails to compile ends its branch. */
export function collectKnown(
  environment: DevEnvironment,
  roots: EnvironmentModuleNode[],
  found: Set<EnvironmentModuleNode>,
): Promise<void> {
  const importsOf = ({ imports }: NonNullable<EnvironmentModuleNode['compiled']>): EnvironmentModuleNode[] => {
    const nodes = []
    for (const { syntax, module } of imports) if (module && syntax.type !== 'dynamic') nodes.push(module)
    return nodes
  }
  return traverse(roots, (node) => {
    if (found.has(node)) return []
    found.add(node)
    return node.compiled ? importsOf(node.compiled) : environment.compileModule(node).then(importsOf, () => [])
  })
}
