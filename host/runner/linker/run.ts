import { evaluate } from './evaluate.ts'
import { link } from './link.ts'
import { evaluationOrder } from './order.ts'
import { isUnlinked, ModuleRecord, NativeRecord, type AnyRecord } from './record.ts'

const isUnloaded = (record: AnyRecord): record is NativeRecord => record instanceof NativeRecord && !record.namespace

/**
 * Runs the modules below `root` in order, and yields at each native module that the caller has to load first. The
 * platform can't load one in the middle of an evaluation, yet a polyfill must run before the code that uses it. It
 * yields `undefined` where the caller has to wait a microtask (see `link`).
 */
export function* runUpToNatives(root: ModuleRecord): Generator<NativeRecord | undefined> {
  const steps = evaluationOrder<AnyRecord>(root, (record) => (isUnlinked(record) ? record.dependencies : []))
  const last = steps.findLastIndex(({ node }) => isUnloaded(node))
  for (const { node, completes } of steps.slice(0, last + 1)) {
    if (isUnloaded(node)) yield node
    else if (node instanceof ModuleRecord && completes.length) {
      if (link(node)) yield undefined
      // A rejection reaches the root through the graph.
      evaluate(node)?.catch(() => {})
    }
  }
}

/** Links and evaluates a module whose graph is loaded. Errors are kept: a second call gives the same one. */
export async function runModule(root: ModuleRecord): Promise<void> {
  for (const native of runUpToNatives(root)) {
    if (native) native.namespace = await native.load()
    else await undefined
  }
  link(root)
  // So that no module runs synchronously inside another's `import()`, and async generators reach their `yield`.
  await undefined
  await evaluate(root)
}
