// The language's algorithm for evaluating a graph of modules, with its cycles and top-level awaits.
import { finishBindings } from './bindings.ts'
import { ModuleRecord } from './record.ts'

let lastAsyncOrder = 0

/** Runs a linked module and all below it. It returns a promise only if something awaits. */
export function evaluate(root: ModuleRecord): Promise<void> | undefined {
  const stack: ModuleRecord[] = []
  try {
    visit(root, stack, 0)
  } catch (error) {
    for (const record of stack) {
      record.status = 'evaluated'
      record.failure = { error }
    }
    throw error
  }
  const { cycleRoot } = root
  if (cycleRoot.failure) throw cycleRoot.failure.error
  if (cycleRoot.status !== 'evaluating-async') return undefined
  if (!cycleRoot.completion) {
    let settle!: Omit<NonNullable<ModuleRecord['completion']>, 'promise'>
    const promise = new Promise<void>((resolve, reject) => (settle = { resolve, reject }))
    cycleRoot.completion = { promise, ...settle }
  }
  return cycleRoot.completion.promise
}

function visit(record: ModuleRecord, stack: ModuleRecord[], index: number): number {
  if (record.failure) throw record.failure.error
  if (record.status !== 'linked') return index
  record.status = 'evaluating'
  record.index = record.ancestorIndex = index++
  stack.push(record)

  for (let dependency of record.dependencies) {
    if (!(dependency instanceof ModuleRecord)) continue
    index = visit(dependency, stack, index)
    if (dependency.status === 'evaluating') {
      record.ancestorIndex = Math.min(record.ancestorIndex, dependency.ancestorIndex)
    } else {
      dependency = dependency.cycleRoot
      if (dependency.failure) throw dependency.failure.error
    }
    if (dependency.asyncOrder) {
      record.pendingDependencies++
      dependency.asyncParents.push(record)
    }
  }

  if (record.pendingDependencies || record.definition.async) {
    record.asyncOrder = ++lastAsyncOrder
    if (!record.pendingDependencies) runAsync(record)
  } else run(record)

  if (record.ancestorIndex === record.index) {
    for (const member of stack.splice(stack.lastIndexOf(record))) {
      member.status = member.asyncOrder ? 'evaluating-async' : 'evaluated'
      member.cycleRoot = record
    }
  }
  return index
}

function run(record: ModuleRecord): void {
  void record.generator!.next()
  finishBindings(record)
}

function runAsync(record: ModuleRecord): void {
  ;(record.generator!.next() as Promise<unknown>).then(
    () => fulfilled(record),
    (error) => rejected(record, error),
  )
}

function markEvaluated(record: ModuleRecord): void {
  record.asyncOrder = 0
  record.status = 'evaluated'
  record.completion?.resolve()
}

function fulfilled(record: ModuleRecord): void {
  if (record.status === 'evaluated') return
  finishBindings(record)
  markEvaluated(record)
  for (const parent of readyAncestors(record, []).sort((a, b) => a.asyncOrder - b.asyncOrder)) {
    if (parent.status === 'evaluated') continue
    if (parent.definition.async) runAsync(parent)
    else {
      try {
        run(parent)
        markEvaluated(parent)
      } catch (error) {
        rejected(parent, error)
      }
    }
  }
}

function readyAncestors(record: ModuleRecord, ready: ModuleRecord[]): ModuleRecord[] {
  for (const parent of record.asyncParents) {
    if (parent.failure || parent.cycleRoot.failure || --parent.pendingDependencies) continue
    ready.push(parent)
    if (!parent.definition.async) readyAncestors(parent, ready)
  }
  return ready
}

function rejected(record: ModuleRecord, error: unknown): void {
  if (record.status === 'evaluated') return
  record.failure = { error }
  record.status = 'evaluated'
  record.asyncOrder = 0
  record.completion?.reject(error)
  for (const parent of record.asyncParents) rejected(parent, error)
}
