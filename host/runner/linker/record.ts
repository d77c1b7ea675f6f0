import type { ModuleDefinition, ModuleHost, Namespace, SetImport } from './definition.ts'

/** A module that the platform loads and evaluates. */
export class NativeRecord {
  readonly url: string
  namespace?: Namespace
  readonly load: () => Promise<Namespace>

  constructor(url: string, load: () => Promise<Namespace>) {
    this.url = url
    this.load = load
  }
}

export type Status = 'unlinked' | 'linked' | 'evaluating' | 'evaluating-async' | 'evaluated'

/** One instance of a module. The fields of evaluation are those of the language's Cyclic Module Record. */
export class ModuleRecord {
  readonly url: string
  definition: ModuleDefinition
  readonly host: ModuleHost
  /** One for each request. Whoever loads the module fills it. */
  dependencies: AnyRecord[] = []
  status: Status = 'unlinked'
  namespace?: Namespace

  generator?: ReturnType<ModuleDefinition['body']>
  setImport: SetImport = () => {}
  getters: (() => unknown)[] = []
  /** Callbacks that update the importers' copies of an exported variable, by the index of its getter. */
  watchers: ((value: unknown) => void)[][] = []
  /** The body has run to its end. */
  finished = false

  failure?: { error: unknown }
  index = 0
  ancestorIndex = 0
  cycleRoot: ModuleRecord = this
  /** The specification's [[AsyncEvaluationOrder]], or 0 while it is not evaluating asynchronously. */
  asyncOrder = 0
  asyncParents: ModuleRecord[] = []
  pendingDependencies = 0
  completion?: { promise: Promise<void>; resolve(): void; reject(error: unknown): void }

  constructor(url: string, definition: ModuleDefinition, host: ModuleHost) {
    this.url = url
    this.definition = definition
    this.host = host
  }
}

export type AnyRecord = ModuleRecord | NativeRecord

export const isUnlinked = (record: AnyRecord): record is ModuleRecord & { status: 'unlinked' } =>
  record instanceof ModuleRecord && record.status === 'unlinked'
