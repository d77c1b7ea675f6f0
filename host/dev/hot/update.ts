import type { InvalidatePayload, Update } from '../../../shared/types/hot.ts'
import { colors } from '../../../shared/utils/colors.ts'
import { relativePath } from '../../../shared/utils/paths.ts'
import { toErrorPayload } from '../../http/error-payload.ts'
import type { DevEnvironment } from '../environment.ts'
import type { GraphNode } from '../graph/node.ts'
import { namesModule, withoutParameters } from '../urls.ts'
import { findBoundaries, type Boundary, type Reach } from './boundaries.ts'
import { nextTimestamp } from './timestamps.ts'

const MOST_NAMES_LOGGED = 5

function log({ name, logger }: DevEnvironment, what: string, names: string[]): void {
  const more = names.length > MOST_NAMES_LOGGED ? ` and ${names.length - MOST_NAMES_LOGGED} more` : ''
  const list = colors.dim(names.slice(0, MOST_NAMES_LOGGED).join(', ') + more)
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

function send(environment: DevEnvironment, file: string, reach: Reach | undefined, firstInvalidatedBy?: string): void {
  const { hot, moduleGraph, config } = environment
  if (!reach) {
    log(environment, environment.isForBrowser ? 'page reload' : 'program reload', [relativePath(config.root, file)])
    return hot.send({ type: 'full-reload', path: '*', triggeredBy: file })
  }
  if (!reach.boundaries.length) return
  const timestamp = nextTimestamp()
  for (const node of reach.stale) moduleGraph.stamp(node, timestamp)
  const updates = reach.boundaries.map((boundary) => {
    // A module that refused an update has already run, under the URL that it has.
    const update = toUpdate(boundary, boundary.accepted.lastHMRTimestamp || timestamp, firstInvalidatedBy)
    return environment.isForBrowser
      ? update
      : { ...update, invalidates: [...reach.stale].map(({ hotPath }) => hotPath) }
  })
  const unfixed = [...moduleGraph.failed].flatMap(({ hotPath: path, error }) =>
    error ? { path, err: toErrorPayload(error).err } : [],
  )
  hot.send({ type: 'update', updates, ...(unfixed.length > 0 && { unfixed }) })
  log(environment, 'hot update', [...new Set(updates.map(({ path }) => path))])
}

/** Compiles modules anew, and sends the update or the reload that their change calls for. */
export function updateModules(environment: DevEnvironment, file: string, modules: Set<GraphNode>): void {
  const reach = findBoundaries(modules)
  const seen = new Set<GraphNode>()
  for (const node of modules) environment.moduleGraph.invalidateModule(node, seen)
  send(environment, file, reach)
}

/** Answers `import.meta.hot.invalidate()`. It gives the listener. */
export function createInvalidateListener(environment: DevEnvironment): (payload: InvalidatePayload) => void {
  // Every open page says so, and one answer serves them all.
  const answered = new WeakMap<GraphNode, number>()
  return (payload) => {
    const { path, message, firstInvalidatedBy } = payload ?? {}
    const node = [...environment.moduleGraph.idToModuleMap.values()].find(({ hotPath }) => hotPath === path)
    if (!node?.lastHMRTimestamp || answered.get(node) === node.lastHMRTimestamp) return
    answered.set(node, node.lastHMRTimestamp)
    log(environment, 'hot invalidate', [message ? `${path} ${message}` : path])
    const reach = findBoundaries([node], node)
    // Modules that import each other could pass the update round for ever.
    const cameBack = reach?.boundaries.some(({ boundary }) => boundary.hotPath === firstInvalidatedBy)
    send(environment, node.file, cameBack ? undefined : reach, firstInvalidatedBy)
  }
}
