import { TraceMap } from '@jridgewell/trace-mapping'
import type { ExternalFetchResult, InlinedFetchResult } from '../../shared/types/fetch-module.ts'
import type { AnyRecord } from './linker/record.ts'

export type ResolvedResult = (ExternalFetchResult | InlinedFetchResult) & { url: string; id: string }

// In pieces, so that tools don't take this file's text for the comment itself.
const MAP_COMMENT = ['//# source', 'MappingURL=data:'].join('')

export function inlinedMapOf(code: string): TraceMap | undefined {
  const start = code.lastIndexOf(MAP_COMMENT)
  const base64 = start < 0 ? undefined : /;base64,(\S+)/.exec(code.slice(start))?.[1]
  if (!base64) return undefined
  return new TraceMap(new TextDecoder().decode(Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))))
}

/** An id as the runner keys it: a path with forward slashes, without `file://` or `/@fs`. */
export function normalizeModuleId(id: string): string {
  const path = id.startsWith('file://') ? decodeURIComponent(id.slice('file://'.length)) : id.replace(/^\/@fs\//, '/')
  return path.replaceAll('\\', '/').replace(/^\/(?=[a-z]:\/)/i, '')
}

export class EvaluatedModuleNode {
  id: string
  url: string
  file: string
  /** By id. */
  importers: Set<string> = new Set()
  imports: Set<string> = new Set()
  meta: ResolvedResult | undefined
  /** The instance that the next import gets. */
  instance: Promise<AnyRecord> | undefined
  /** The same, once it is made. */
  record: AnyRecord | undefined
  /** The namespace, once the module has been imported. */
  exports: any
  /** The latest `import` of the module. */
  promise: Promise<any> | undefined
  evaluated = false
  map: TraceMap | undefined

  constructor(id: string, url: string, file: string = id.replace(/\?.*$/s, '')) {
    this.id = id
    this.url = url
    this.file = file
  }
}

/** The modules that a runner has loaded. */
export class EvaluatedModules {
  readonly idToModuleMap: Map<string, EvaluatedModuleNode> = new Map()
  readonly fileToModulesMap: Map<string, Set<EvaluatedModuleNode>> = new Map()
  readonly urlToIdModuleMap: Map<string, EvaluatedModuleNode> = new Map()

  getModuleById(id: string): EvaluatedModuleNode | undefined {
    return this.idToModuleMap.get(id)
  }

  getModulesByFile(file: string): Set<EvaluatedModuleNode> | undefined {
    return this.fileToModulesMap.get(file)
  }

  /** By a URL as it was imported. */
  getModuleByUrl(url: string): EvaluatedModuleNode | undefined {
    return this.urlToIdModuleMap.get(url)
  }

  ensureModule(id: string, url: string, file?: string): EvaluatedModuleNode {
    let node = this.idToModuleMap.get(id)
    if (!node) {
      this.idToModuleMap.set(id, (node = new EvaluatedModuleNode(id, url, file)))
      this.fileToModulesMap.set(node.file, (this.fileToModulesMap.get(node.file) ?? new Set()).add(node))
    }
    this.urlToIdModuleMap.set(url, node)
    return node
  }

  /** Makes the next import run the module again. Those that have imported it keep the old instance. */
  invalidateModule(node: EvaluatedModuleNode): void {
    node.meta = node.instance = node.record = node.exports = node.promise = node.map = undefined
    node.evaluated = false
    for (const id of node.imports) this.idToModuleMap.get(id)?.importers.delete(node.id)
    node.imports.clear()
  }

  removeModule(node: EvaluatedModuleNode): void {
    this.invalidateModule(node)
    this.idToModuleMap.delete(node.id)
    this.fileToModulesMap.get(node.file)?.delete(node)
    for (const [url, other] of this.urlToIdModuleMap) if (other === node) this.urlToIdModuleMap.delete(url)
  }

  getModuleSourceMapById(id: string): TraceMap | null {
    const node = this.idToModuleMap.get(id)
    if (!node?.meta || !('code' in node.meta)) return null
    return (node.map ??= inlinedMapOf(node.meta.code)) ?? null
  }

  clear(): void {
    this.idToModuleMap.clear()
    this.fileToModulesMap.clear()
    this.urlToIdModuleMap.clear()
  }
}
