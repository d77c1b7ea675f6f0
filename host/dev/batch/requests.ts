import { setTimeout as delay } from 'node:timers/promises'
import type { DevEnvironment, EnvironmentModuleNode } from '../../../shared/types/dev-server.ts'
import { shortHash } from '../../../shared/utils/hash.ts'
import { moduleUrlOf } from '../middlewares/module-request.ts'
import { collect, collectKnown, findInstance, type Instance } from './collect.ts'
import { type Part, planParts } from './plan.ts'
import { prepare } from './prepared.ts'
import { type Batch, batchUrl } from './script.ts'

/** How long a batch waits for others that are on their way to the page, to learn what they bring. */
const PATIENCE_MS = 300

/** The instance that a browser's URL names. */
export async function instanceAt(environment: DevEnvironment, url: string): Promise<Instance | undefined> {
  const { base } = environment.config
  const moduleUrl = url.startsWith(base) && moduleUrlOf(url.slice(base.length - 1))
  return moduleUrl ? findInstance(environment, url, moduleUrl) : undefined
}

/** Each pre-bundled dependency is a script of its own, which the browser keeps with its compiled code. */
function toBatch(environment: DevEnvironment, parts: Part[], ending: string): Batch {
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

const naming = (url: string): string => `export default ${JSON.stringify(url)}`

/** All that a script of the page needs. The server can't know what that page has already. */
export async function entryBatch(environment: DevEnvironment, root: Instance): Promise<Batch> {
  const parts = planParts(root.url, await collect(environment, root))
  const hasNatives = parts.some(({ module }) => module.targets.some(({ kind }) => kind === 'native'))
  const start = hasNatives ? `__web_batch.advance(${JSON.stringify(root.url)});` : ''
  return toBatch(environment, parts, start + naming(root.url))
}

/** What an `import()` needs, but for the modules at and below `have`. */
export async function lazyBatch(environment: DevEnvironment, root: Instance, have: string[]): Promise<Batch> {
  const modules = await collect(environment, root)
  const known = new Set<EnvironmentModuleNode>()
  const learning = Promise.all(
    have.map(async (url) => {
      const instance = await instanceAt(environment, url).catch(() => undefined)
      if (instance) await collectKnown(environment, [instance.node], known)
    }),
  )
  await Promise.race([learning, delay(PATIENCE_MS, undefined, { ref: false })])
  const parts = planParts(root.url, modules).filter(({ url, module }) => url === root.url || !known.has(module.node))
  return toBatch(environment, parts, naming(root.url))
}

/** The modules that a hot update has given new URLs. Its cost does not grow with the app. */
export async function updateBatch(environment: DevEnvironment, root: Instance, since: number): Promise<Batch> {
  const isNew = ({ url, node }: Instance): boolean => url === root.url || node.lastHMRTimestamp >= since
  const parts = planParts(root.url, await collect(environment, root, { isWanted: isNew }))
  const changed = parts.filter(({ url, module }) => isNew({ url, node: module.node }))
  return toBatch(environment, changed, naming(root.url))
}

export async function dependencyBatch(
  environment: DevEnvironment,
  { url, node }: Instance,
  live: boolean,
): Promise<Batch> {
  return { imports: [], parts: [{ url, module: await prepare(environment, node), live }], ending: '' }
}
