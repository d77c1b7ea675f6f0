// The runtime that a page loads for batches (see dev/batch/script.ts). Batches and facades call these exports.
import { exportsOf, namespaceOf, watch } from '../../runner/linker/bindings.ts'
import type { ModuleDefinition, ModuleHost, Namespace } from '../../runner/linker/definition.ts'
import { evaluate } from '../../runner/linker/evaluate.ts'
import { link } from '../../runner/linker/link.ts'
import { ModuleRecord } from '../../runner/linker/record.ts'
import { runUpToNatives, runModule } from '../../runner/linker/run.ts'
import { baseUrl, BatchFetcher } from './fetch-batch.ts'
import type { Description } from './protocol.ts'
import { importNatively, Registry } from './registry.ts'
import { nameInStacks } from './stack-traces.ts'

const { origin } = new URL(baseUrl)
const registry = new Registry(createHost)
const fetcher = new BatchFetcher(registry)

/** Only bare names go through the page's import map. */
const resolve = (specifier: string, parent: string): string =>
  /^\.{0,2}\//.test(specifier) ? new URL(specifier, parent).href : import.meta.resolve(specifier)

function createHost(path: string): ModuleHost {
  const url = origin + path
  return {
    meta: { __proto__: null, url, resolve: (specifier: unknown) => resolve(`${specifier}`, url) },
    import: async (specifier, options) => importUrl(resolve(`${specifier}`, url), options),
  }
}

async function importUrl(href: string, options?: ImportCallOptions, isUpdate = false): Promise<Namespace> {
  const isOurs = href.startsWith(baseUrl) && !href.startsWith(`${baseUrl}@vite/`) && !options?.with?.type
  const url = href.slice(origin.length)
  const isNew = !isUpdate && !registry.get(url)
  const record = isOurs && (await fetcher.load(url, isUpdate))
  if (!(record instanceof ModuleRecord)) return importNatively(href, options)
  await runModule(record)
  if (isNew) await fetcher.lazyImports.allArrived
  return namespaceOf(record)
}

export function define(descriptions: string, bodies: ModuleDefinition['body'][], batchUrl: string): void {
  const parsed: Description[] = JSON.parse(descriptions)
  parsed.forEach((description, index) => registry.define(description, bodies[index]))
  nameInStacks(batchUrl, { descriptions: parsed, bodies })
}

export const provide = (key: string, namespace: Namespace): void => registry.provide(key, namespace)

function entryAt(url: string): ModuleRecord {
  const record = registry.get(url) as ModuleRecord
  registry.connect(record)
  return record
}

/** Runs those of an entry's modules that come before the next native one. */
export function advance(url: string): void {
  for (const native of runUpToNatives(entryAt(url))) if (native) return
}

/** Runs an entry, at once unless something in it awaits, and keeps its facade's exports current. */
export function enter(url: string, setters: [name: string, set: (value: unknown) => void][]): Promise<void> | void {
  const record = entryAt(url)
  fetcher.entries.add(url)
  const mustRest = link(record)
  const bindings = exportsOf(record)
  for (const [name, set] of setters) if (bindings.has(name)) watch(bindings.get(name)!, set)
  return mustRest ? runModule(record) : evaluate(record)
}

Object.assign(globalThis, {
  [Symbol.for('rollup-web.import')]: (url: string) => importUrl(new URL(url, baseUrl).href, undefined, true),
})
