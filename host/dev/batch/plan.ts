import { keyOfNative, type NativeImport } from '../../client/batch/protocol.ts'
import { evaluationOrder } from '../../runner/linker/order.ts'
import { type Modules, reexportedBy } from './collect.ts'
import { modulesThatRunEarly } from './live-modules.ts'
import type { Prepared, Target } from './prepared.ts'

/** A module in a batch. */
export interface Part {
  url: string
  module: Prepared
  live: boolean
}

/** Whether a target's exports may come from a module that the browser runs, which tells no one of an assignment. */
function leadsToNative(target: Target, modules: Modules, seen?: Set<string>): boolean {
  if (target.kind !== 'module') return target.kind === 'native'
  const module = modules.get(target.url)
  if (!module || !(module.copied.shape.forwards || module.copied.shape.stars) || seen?.has(target.url)) return false
  const visited = (seen ?? new Set<string>()).add(target.url)
  return reexportedBy(module).some((next) => leadsToNative(next, modules, visited))
}

/** The modules in an order that does not depend on how fast each compiled, and which of them must be live. */
export function planParts(root: string, modules: Modules): Part[] {
  const described = new Map<string, { shape: Prepared['copied']['shape']; imports: string[] }>()
  for (const [url, { copied, targets }] of modules) {
    described.set(url, { shape: copied.shape, imports: targets.map((target) => target.url) })
  }
  const outside = { shape: {}, imports: [] }
  const early = modulesThatRunEarly(root, (url) => described.get(url) ?? outside)
  const isNative = new Map<string, boolean>()
  const readsNative = ({ copied, targets }: Prepared): boolean =>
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

/** The imports that the browser loads itself, in the order of their turns. */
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
