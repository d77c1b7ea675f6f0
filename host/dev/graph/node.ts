import type { ModuleInfo, ModuleOptions, PartialNull } from 'rollup'
import type { CompiledModule, EnvironmentModuleNode, TransformResult } from '../../../shared/types/dev-server.ts'
import type { Job } from '../compiler/compiler.ts'
import { importedBindingsOf } from '../imports/bindings.ts'
import { createModuleInfo } from './module-info.ts'

export type NodeIdentity = Pick<GraphNode, 'environment' | 'id' | 'file' | 'url' | 'hotPath' | 'type'>

export class GraphNode implements EnvironmentModuleNode {
  readonly environment: string
  readonly type: 'js' | 'css' | 'asset'
  readonly hotPath: string
  url: string
  id: string
  file: string
  meta: Record<string, any> = {}
  importers = new Set<GraphNode>()
  importedModules = new Set<GraphNode>()
  acceptedHmrDeps = new Set<GraphNode>()
  acceptedHmrExports: Set<string> | null = null
  isSelfAccepting?: boolean
  compiled: CompiledModule | null = null
  transformResult: TransformResult | null = null
  ssrModule: Record<string, any> | null = null
  ssrError: Error | null = null
  lastHMRTimestamp = 0
  lastInvalidationTimestamp = 0

  /** Those of `importedModules` that went into the module's own code, such as a Sass partial. */
  ingredients = new Set<GraphNode>()
  /** It was asked for by its URL before anything imported it. */
  isEntry = false
  /** Whether its code was last read from its file, and not given by a plugin. */
  wasOnDisk = false
  /** The plugins' latest output. Unlike `compiled`, it is there before the imports are resolved. */
  code: string | null = null
  exportNames: string[] | null = null
  syntheticNamedExports: boolean | string = false
  /** Counts the changes below it that a module on the way accepted, and that so did not invalidate it. */
  acceptedChanges = 0
  /** Why the last compilation failed, until the module changes. */
  error?: unknown
  /** The compilation, finished or not. Invalidation drops it, which tells one under way that it is stale. */
  job?: Job
  #info?: ModuleInfo

  constructor(identity: NodeIdentity) {
    this.environment = identity.environment
    this.type = identity.type
    this.hotPath = identity.hotPath
    this.url = identity.url
    this.id = identity.id
    this.file = identity.file
  }

  /** Keeps what a hook's result says about the module. */
  takeOptions({ meta, syntheticNamedExports }: Partial<PartialNull<ModuleOptions>>): void {
    Object.assign(this.meta, meta)
    this.syntheticNamedExports = syntheticNamedExports || this.syntheticNamedExports
  }

  get info(): ModuleInfo {
    return (this.#info ??= createModuleInfo(this))
  }

  get importedBindings(): Map<string, Set<string>> | null {
    return this.compiled && importedBindingsOf(this.compiled)
  }
}
