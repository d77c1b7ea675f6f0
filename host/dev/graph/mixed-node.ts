import type { EnvironmentModuleNode, ModuleNode } from '../../../shared/types/dev-server.ts'

/** Turns nodes of either environment into mixed ones. */
type Mix = (...lists: (Iterable<EnvironmentModuleNode> | undefined)[]) => Set<ModuleNode>

type Side = 'client' | 'ssr'

/** Members that are read from the client's node if there is one, and written to both nodes. */
const SHARED = [
  'url',
  'id',
  'file',
  'type',
  'info',
  'meta',
  'acceptedHmrExports',
  'importedBindings',
  'isSelfAccepting',
  'lastHMRTimestamp',
  'lastInvalidationTimestamp',
] as const

/** Members that belong to one environment, with their name there. */
const ONE_SIDED = {
  transformResult: ['client', 'transformResult'],
  ssrTransformResult: ['ssr', 'transformResult'],
  ssrModule: ['ssr', 'ssrModule'],
  ssrError: ['ssr', 'ssrError'],
} as const

class Links {
  client?: EnvironmentModuleNode
  ssr?: EnvironmentModuleNode
  readonly #mix: Mix

  constructor(mix: Mix) {
    this.#mix = mix
  }

  get importers(): Set<ModuleNode> {
    return this.#mix(this.client?.importers, this.ssr?.importers)
  }

  get importedModules(): Set<ModuleNode> {
    return this.#mix(this.client?.importedModules, this.ssr?.importedModules)
  }

  get clientImportedModules(): Set<ModuleNode> {
    return this.#mix(this.client?.importedModules)
  }

  get ssrImportedModules(): Set<ModuleNode> {
    return this.#mix(this.ssr?.importedModules)
  }

  get acceptedHmrDeps(): Set<ModuleNode> {
    return this.#mix(this.client?.acceptedHmrDeps)
  }
}

function forward(name: string, sides: readonly Side[], member: keyof EnvironmentModuleNode): void {
  Object.defineProperty(Links.prototype, name, {
    get(this: Links) {
      const node = sides.map((side) => this[side]).find(Boolean)
      return node ? node[member] : null
    },
    set(this: Links, value: unknown) {
      for (const side of sides) if (this[side]) Reflect.set(this[side], member, value)
    },
  })
}

for (const name of SHARED) forward(name, ['client', 'ssr'], name)
for (const [name, [side, member]] of Object.entries(ONE_SIDED)) forward(name, [side], member)

/** A module's nodes in `client` and `ssr`, seen as one. */
export type MixedNode = Links & ModuleNode
export const MixedNode = Links as new (mix: Mix) => MixedNode
