import type { InvalidatePayload, Logger, NormalizedHotChannel, Update } from '../../../shared/types/index.ts'
import { colors } from '../../../shared/utils/colors.ts'
import { isInNodeModules, relativePath } from '../../../shared/utils/paths.ts'
import { toErrorPayload } from '../../http/error-payload.ts'
import type { Graph } from '../graph/graph.ts'
import type { GraphNode } from '../graph/node.ts'
import { namesModule, withoutParameters } from '../urls.ts'
import { findBoundaries, type Boundary, type Propagation } from './boundaries.ts'

/** What sending a hot update needs of an environment. */
export interface HotTarget {
  readonly name: string
  readonly moduleGraph: Graph
  readonly hot: NormalizedHotChannel
  readonly logger: Logger
  readonly isForBrowser: boolean
}

const MAX_NAMES_LOGGED = 5

let lastTimestamp = 0

/** The time, but never the same twice: two updates in one millisecond must give a module two URLs. */
const nextTimestamp = (): number => (lastTimestamp = Math.max(Date.now(), lastTimestamp + 1))

function log({ name, logger }: HotTarget, what: string, names: string[]): void {
  const more = names.length > MAX_NAMES_LOGGED ? ` and ${names.length - MAX_NAMES_LOGGED} more` : ''
  const list = colors.dim(names.slice(0, MAX_NAMES_LOGGED).join(', ') + more)
  logger.info(`${name === 'client' ? '' : `(${name}) `}${colors.green(what)} ${list}`, { timestamp: true })
}

function toUpdate({ boundary, accepted, isInCycle }: Boundary, timestamp: number, firstInvalidatedBy?: string): Update {
  if (boundary.type === 'css') {
    const path = withoutParameters(boundary.hotPath, /^direct$/)
    return { type: 'css-update', path, acceptedPath: path, timestamp }
  }
  return {
    type: 'js-update',
    path: boundary.hotPath,
    acceptedPath: accepted.hotPath,
    timestamp,
    explicitImportRequired: !namesModule(accepted.hotPath),
    isWithinCircularImport: isInCycle,
    firstInvalidatedBy,
  }
}

function send(
  target: HotTarget,
  file: string,
  propagation: Propagation | undefined,
  firstInvalidatedBy?: string,
): void {
  const { hot, moduleGraph } = target
  if (!propagation) {
    log(target, target.isForBrowser ? 'page reload' : 'program reload', [relativePath(moduleGraph.root, file)])
    return hot.send({ type: 'full-reload', path: '*', triggeredBy: file })
  }
  if (!propagation.boundaries.length) return
  const timestamp = nextTimestamp()
  for (const node of propagation.stale) moduleGraph.stamp(node, timestamp)
  const updates = propagation.boundaries.map((boundary) => {
    // A module that called `hot.invalidate()` has already run again, and keeps that timestamp.
    const update = toUpdate(boundary, boundary.accepted.lastHMRTimestamp || timestamp, firstInvalidatedBy)
    return target.isForBrowser
      ? update
      : { ...update, invalidates: [...propagation.stale].map(({ hotPath }) => hotPath) }
  })
  const unfixed = [...moduleGraph.failed].flatMap(({ hotPath: path, error }) =>
    error ? { path, err: toErrorPayload(error).err } : [],
  )
  hot.send({ type: 'update', updates, ...(unfixed.length > 0 && { unfixed }) })
  log(target, 'hot update', [...new Set(updates.map(({ path }) => path))])
}

/**
 * A plugin's own update names modules by their `url`, and leaves the graph as it was. A page runs a module again only if
 * that has a new version, so this gives it one. The server's own updates say how to import, and pass as they are.
 */
export function completeUpdate(graph: Graph, update: Update): Update {
  if (update.type !== 'js-update' || 'explicitImportRequired' in update) return update
  const [boundary, accepted] = [graph.knownAt(update.path), graph.knownAt(update.acceptedPath)]
  if (!boundary || !accepted) return update
  graph.stamp(accepted, nextTimestamp())
  return { ...update, ...toUpdate({ boundary, accepted, isInCycle: false }, accepted.lastHMRTimestamp) }
}

/** The code that a virtual module had before its updates, or null if one of them has changed it. */
const codeBeforeUpdates = new WeakMap<GraphNode, string | null>()

/**
 * Whether a plugin had a virtual module run again for nothing. A router does so with its list of routes whenever a page
 * is saved. The importers then hold the right exports already, even if the module says that it cannot take an update.
 */
function isUnchanged(node: GraphNode, since: number): boolean {
  const hasNewImport = node.compiled?.imports.some(
    ({ syntax, module }) => syntax.type !== 'dynamic' && module && module.lastHMRTimestamp > since,
  )
  return hasNewImport === false && codeBeforeUpdates.get(node) === node.code
}

/** Compiles modules anew, and sends the update or the reload that their change calls for. */
export function updateModules(target: HotTarget, file: string, modules: Set<GraphNode>): void {
  const propagation = findBoundaries(modules)
  const seen = new Set<GraphNode>()
  for (const node of modules) {
    const before = codeBeforeUpdates.get(node)
    if (!node.wasOnDisk) codeBeforeUpdates.set(node, before === undefined || before === node.code ? node.code : null)
    target.moduleGraph.invalidateModule(node, seen)
  }
  send(target, file, propagation)
}

/** Returns the listener for `import.meta.hot.invalidate()`. */
export function createInvalidateListener(target: HotTarget): (payload: InvalidatePayload) => void {
  // Every open page sends the message, so only the first for each version is answered.
  const answered = new WeakMap<GraphNode, number>()
  return (payload) => {
    const { path, message, firstInvalidatedBy } = payload ?? {}
    const node = [...target.moduleGraph.idToModuleMap.values()].find(({ hotPath }) => hotPath === path)
    if (!node?.lastHMRTimestamp || answered.get(node) === node.lastHMRTimestamp) return
    if (isUnchanged(node, answered.get(node) ?? 0)) return
    answered.set(node, node.lastHMRTimestamp)
    codeBeforeUpdates.delete(node)
    log(target, 'hot invalidate', [message ? `${path} ${message}` : path])
    const propagation = findBoundaries([node], node)
    // Modules that import each other could pass the update round for ever.
    const cameBack = propagation?.boundaries.some(({ boundary }) => boundary.hotPath === firstInvalidatedBy)
    send(target, node.file, cameBack ? undefined : propagation, firstInvalidatedBy)
  }
}

/** A pruned module runs again when it is next imported, which would duplicate a library. Its CSS may be pruned. */
const mustStay = (node: GraphNode): boolean =>
  node.importers.size > 0 ||
  node.isEntry ||
  (node.type === 'js' && isInNodeModules(node.file) && !node.compiled?.usesHot)

/** Tells the client of the modules that nothing imports any more, and of those that only they imported. */
export function pruneOrphans({ moduleGraph, hot }: HotTarget, candidates: GraphNode[]): void {
  const timestamp = nextTimestamp()
  const paths: string[] = []
  const waiting = [...candidates]
  for (const node of waiting) {
    if (mustStay(node)) continue
    waiting.push(...moduleGraph.setImports(node, new Set()))
    // Nothing has run it.
    if (node.isSelfAccepting === undefined) {
      moduleGraph.remove(node)
      continue
    }
    paths.push(node.hotPath)
    // If it is imported again, it has to run again.
    moduleGraph.invalidateModule(node, undefined, timestamp, true)
    moduleGraph.failed.delete(node)
    node.isSelfAccepting = undefined
    node.code = null
  }
  if (paths.length) hot.send({ type: 'prune', paths })
}
