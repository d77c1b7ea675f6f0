// Decides which form of each module goes into a batch. Most modules keep copies of their imports, which the linker
// updates. A "live" module reads each import through a function instead. That needs a full parse, so it is used only
// where a copy could be stale: in a cycle, or for an import from a module that the browser runs itself.
import { keyOfNative, type NativeImport } from '../../client/batch/protocol.ts'
import type { ModuleShape } from '../../runner/linker/definition.ts'
import { evaluationOrder } from '../../runner/linker/order.ts'
import type { BatchModule, Target } from './batch-module.ts'
import { reexportedBy, type Modules } from './collect.ts'

/** A module in a batch. */
export interface BatchPart {
  url: string
  module: BatchModule
  live: boolean
}

/** Gives a module's imports and exports, and the modules that it imports. */
type Describe<Node> = (node: Node) => { shape: ModuleShape; imports: readonly Node[] }

/** Importing only its own namespace, as React's Fast Refresh does, does not put a module in a cycle. */
function readsItself<Node>(node: Node, { shape, imports }: ReturnType<Describe<Node>>): boolean {
  return !!shape.imports?.some(([request, name]) => imports[request] === node && name !== null)
}

/**
 * The modules whose code can run before their imports have finished: the members of a cycle, and those whose hoisted
 * functions a member can call while they still wait for their turn.
 */
export function modulesThatRunEarly<Node>(root: Node, describe: Describe<Node>): Set<Node> {
  const steps = evaluationOrder(root, (node) => describe(node).imports)
  const hasCycle = steps.some(({ withinCycle }) => withinCycle)
  const early = new Set<Node>()
  const waiting = new Set<Node>()
  for (const { node, withinCycle } of steps) {
    const module = describe(node)
    if (hasCycle && (module.shape.async || module.imports.some((next) => waiting.has(next)))) waiting.add(node)
    if (withinCycle || waiting.has(node) || readsItself(node, module)) early.add(node)
  }
  return early
}

/** Whether a target's exports may come from a native module, whose assignments the linker can't observe. */
function leadsToNative(target: Target, modules: Modules, seen?: Set<string>): boolean {
  if (target.kind !== 'module') return target.kind === 'native'
  const module = modules.get(target.url)
  if (!module || !(module.copied.shape.forwards || module.copied.shape.stars) || seen?.has(target.url)) return false
  const visited = (seen ?? new Set<string>()).add(target.url)
  return reexportedBy(module).some((next) => leadsToNative(next, modules, visited))
}

/** Chooses the form of each module. They are sorted by URL, so that a batch does not depend on which compiled first. */
export function planParts(root: string, modules: Modules): BatchPart[] {
  const described = new Map<string, { shape: BatchModule['copied']['shape']; imports: string[] }>()
  for (const [url, { copied, targets }] of modules) {
    described.set(url, { shape: copied.shape, imports: targets.map((target) => target.url) })
  }
  const outside = { shape: {}, imports: [] }
  const early = modulesThatRunEarly(root, (url) => described.get(url) ?? outside)
  const isNative = new Map<string, boolean>()
  const readsNative = ({ copied, targets }: BatchModule): boolean =>
    !!copied.shape.imports?.some(([request, name]) => {
      const target = targets[request]
      if (!isNative.has(target.url)) isNative.set(target.url, leadsToNative(target, modules))
      return name !== null && isNative.get(target.url)
    })
  return [...modules.keys()].sort().map((url) => {
    const module = modules.get(url)!
    return { url, module, live: early.has(url) || readsNative(module) }
  })
}

/** The imports that the browser loads itself, in the order of evaluation. */
export function nativesInOrder(root: string, modules: Modules): NativeImport[] {
  const natives = new Map<string, NativeImport>()
  const steps = evaluationOrder(root, (url) =>
    (modules.get(url)?.targets ?? []).map((target) => {
      if (target.kind !== 'native') return target.url
      natives.set(keyOfNative(target.native), target.native)
      return keyOfNative(target.native)
    }),
  )
  return steps.filter(({ node }) => natives.has(node)).map(({ node }) => natives.get(node)!)
}
