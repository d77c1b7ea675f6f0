import { evaluate } from './evaluate.ts'
import { link } from './link.ts'
import { evaluationOrder } from './order.ts'
import { type AnyRecord, isUnlinked, ModuleRecord, NativeRecord } from './record.ts'

const isUnloaded = (record: AnyRecord): record is NativeRecord => record instanceof NativeRecord && !record.namespace

/**
 * Yields each native module below `root` that has yet to load, after running the modules that come before it.
 * The platform can't load one in the middle of an evaluation, and a polyfill must still run ahead of its user.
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
  // No module runs inside the `import()` of another, and async generators come to rest.
  await undefined
  await evaluate(root)
}
