// Applies `server.fs` to the modules that a browser asks for.
import { existsSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { pathOf } from '../../../shared/bundler/ids.ts'
import { featureOf } from '../../../shared/contracts.ts'
import type { Plugin } from '../../../shared/types/plugin.ts'
import type { ResolvedConfig } from '../../../shared/types/resolved-config.ts'
import { attempt } from '../../../shared/utils/errors.ts'
import { memoize } from '../../../shared/utils/lazy.ts'
import { normalizePath } from '../../../shared/utils/paths.ts'
import { decodePath } from '../../../shared/utils/urls.ts'
import { createFileGate, isNetworkPath, type FileGate } from '../../http/file-gate.ts'
import type { GraphNode } from '../graph/node.ts'

/** The one gate of a server, which its environments and its middlewares share. */
export const gateOf = memoize((config: ResolvedConfig) => createFileGate(config, config.safeModulePaths), new WeakMap())

const MAX_ADDED_TO_PAGES = 1000

/** A virtual id can wrap a file's path, as in `\0proxy:/etc/hosts`. */
const pathIn = (id: string): string => id.slice(Math.max(0, id.search(/(?:\b[a-z]:)?[\\/]/i)))

/** Throws if resolving a request would look at a network path that is not allowed. */
export function assertMayResolve(gate: FileGate, source: string): void {
  if (/^[\\/]{2}/.test(source)) gate.assert(source)
  const file = source.startsWith('file:') ? attempt(() => fileURLToPath(source)) : source
  if (file && isNetworkPath(file)) gate.assert(file)
}

/** Throws unless an id that a request has led to may be loaded. */
export function assertMayLoad(gate: FileGate, id: string): void {
  // An id that looks like a path may name no file.
  const path = pathIn(id)
  if (/^[\\/]{2}/.test(id)) gate.assert(id)
  for (const written of new Set([id, path, decodePath(path)])) {
    for (const candidate of new Set([written, normalizePath(written)])) {
      if (isNetworkPath(candidate) || existsSync(pathOf(candidate))) gate.assert(candidate)
    }
  }
}

/** Served code may import a file outside `fs.allow`, but never one that `fs.deny` covers. */
export function assertMayCompile(gate: FileGate, node: GraphNode): void {
  if (!node.importers.size) return assertMayLoad(node.isAddedToPage ? gate.denyingOnly() : gate, node.id)
  if (gate.allows(node.file)) return
  if (!node.file.includes('\0')) gate.admit(node.file)
  gate.assert(node.id)
}

/** The virtual modules that plugins have written into a server's pages, such as `virtual:panel`. */
export const addedToPages = memoize((_config: ResolvedConfig) => new Set<string>(), new WeakMap())

/** A hook may copy text of the request into the page, so a name with a file's path in it does not count. */
export function noteAddedScripts(config: ResolvedConfig, given: string, transformed: string): void {
  const names = addedToPages(config)
  for (const [, name] of transformed.matchAll(/\/@id\/([\w@][\w@:./-]*)["']/g)) {
    if (names.size >= MAX_ADDED_TO_PAGES || name.includes('..') || given.includes(name)) continue
    if (!isNetworkPath(pathIn(name)) && !existsSync(pathIn(name))) names.add(name)
  }
}

/** A module that a plugin has added to a page may have an id outside `fs.allow`, if a plugin also supplies its code. */
export function assertSupplied(gate: FileGate, node: GraphNode, loadedBy: Plugin | undefined): void {
  if (!node.isAddedToPage || node.importers.size) return
  // Ours read whatever file an id names.
  if (!loadedBy || featureOf(loadedBy) || loadedBy.name.startsWith('web:')) assertMayLoad(gate, node.id)
}
