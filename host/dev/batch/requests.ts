import { setTimeout as delay } from 'node:timers/promises'
import type { DevEnvironment, EnvironmentModuleNode } from '../../../shared/types/dev-server.ts'
import { shortHash } from '../../../shared/utils/hash.ts'
import { moduleUrlOf } from '../middlewares/module-request.ts'
import { toBatchModule } from './batch-module.ts'
import { collect, collectKnown, findInstance, type ModuleInstance } from './collect.ts'
import { planParts, type BatchPart } from './plan.ts'
import { batchUrl, type Batch } from './script.ts'

/** How long to wait for the modules in `have` to compile. After that, the batch repeats some that the page has. */
const KNOWN_MODULES_TIMEOUT_MS = 300

/** The instance that a browser's URL names. */
export async function instanceAt(environment: DevEnvironment, url: string): Promise<ModuleInstance | undefined> {
  const { base } = environment.config
  const moduleUrl = url.startsWith(base) && moduleUrlOf(url.slice(base.length - 1))
  return moduleUrl ? findInstance(environment, url, moduleUrl) : undefined
}

/** Pre-bundled dependencies go into scripts of their own, which the browser caches with their compiled code. */
function toBatch(environment: DevEnvironment, parts: BatchPart[], ending: string): Batch {
  const batch: Batch = { imports: [], parts: [], ending }
  for (const part of parts) {
    const { url, module, live } = part
    if (environment.depsOptimizer?.isOptimizedDepFile(module.node.id!)) {
      const v = shortHash(module.result.etag!)
      batch.imports.push(batchUrl(environment.config.base, { dependency: url, v, ...(live && { live: 1 }) }))
    } else batch.parts.push(part)
  }
  return batch
}

const exportUrl = (url: string): string => `export default ${JSON.stringify(url)}`

/** All that a script of the page needs. The server can't know what that page has already. */
export async function entryBatch(environment: DevEnvironment, root: ModuleInstance): Promise<Batch> {
  const parts = planParts(root.url, await collect(environment, root))
  const hasNatives = parts.some(({ module }) => module.targets.some(({ kind }) => kind === 'native'))
  const start = hasNatives ? `__web_batch.advance(${JSON.stringify(root.url)});` : ''
  return toBatch(environment, parts, start + exportUrl(root.url))
}

/** What an `import()` needs, less the modules that the page has: those in `have`, and their static imports. */
export async function lazyBatch(environment: DevEnvironment, root: ModuleInstance, have: string[]): Promise<Batch> {
  const modules = await collect(environment, root)
  const known = new Set<EnvironmentModuleNode>()
  const learning = Promise.all(
    have.map(async (url) => {
      const instance = await instanceAt(environment, url).catch(() => undefined)
      if (instance) await collectKnown(environment, [instance.node], known)
    }),
  )
  await Promise.race([learning, delay(KNOWN_MODULES_TIMEOUT_MS, undefined, { ref: false })])
  const parts = planParts(root.url, modules).filter(({ url, module }) => url === root.url || !known.has(module.node))
  return toBatch(environment, parts, exportUrl(root.url))
}

/** The modules that a hot update has given new URLs. Its cost does not grow with the app. */
export async function updateBatch(environment: DevEnvironment, root: ModuleInstance, since: number): Promise<Batch> {
  const isNew = ({ url, node }: ModuleInstance): boolean => url === root.url || node.lastHMRTimestamp >= since
  const parts = planParts(root.url, await collect(environment, root, { isWanted: isNew }))
  const changed = parts.filter(({ url, module }) => isNew({ url, node: module.node }))
  return toBatch(environment, changed, exportUrl(root.url))
}

export async function dependencyBatch(
  environment: DevEnvironment,
  { url, node }: ModuleInstance,
  live: boolean,
): Promise<Batch> {
  return { imports: [], parts: [{ url, module: await toBatchModule(environment, node), live }], ending: '' }
}
