// Applies `server.fs` to the modules that a browser asks for.
import { existsSync } from 'node:fs'
import { pathOf } from '../../../shared/bundler/ids.ts'
import type { ResolvedConfig } from '../../../shared/types/resolved-config.ts'
import { memoize } from '../../../shared/utils/lazy.ts'
import { normalizePath } from '../../../shared/utils/paths.ts'
import { decodePath } from '../../../shared/utils/urls.ts'
import { createFileGate, type FileGate } from '../../http/file-gate.ts'
import type { GraphNode } from '../graph/node.ts'

/** The one gate of a server, which its environments and its middlewares share. */
export const gateOf = memoize((config: ResolvedConfig) => createFileGate(config, config.safeModulePaths), new WeakMap())

/** Throws unless an id that a request has led to may be loaded. */
export function assertMayLoad(gate: FileGate, id: string): void {
  // A virtual id can wrap a file's path, as in `\0proxy:/etc/hosts`. And one that looks like a path may name no file.
  const path = id.slice(Math.max(0, id.search(/(?:\b[a-z]:)?[\\/]/i)))
  if (/^[\\/]{2}/.test(id)) gate.assert(id)
  for (const written of new Set([id, path, decodePath(path)])) {
    for (const candidate of new Set([written, normalizePath(written)])) {
      if (existsSync(pathOf(candidate))) gate.assert(candidate)
    }
  }
}

/** Served code may import a file outside `fs.allow`, but never one that `fs.deny` covers. */
export function assertMayCompile(gate: FileGate, node: GraphNode): void {
  if (!node.importers.size) return assertMayLoad(gate, node.id)
  if (gate.allows(node.file)) return
  if (!node.file.includes('\0')) gate.admit(node.file)
  gate.assert(node.id)
}
