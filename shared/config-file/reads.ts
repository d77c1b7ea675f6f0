import { randomUUID } from 'node:crypto'
import { statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { fileURLToPath } from 'node:url'
import { attempt } from '../utils/errors.ts'
import { isInNodeModules, resolvePath } from '../utils/paths.ts'

const READERS = ['readFileSync', 'readFile', 'existsSync']
const WRITERS = ['writeFileSync', 'writeFile', 'appendFileSync', 'appendFile']

type FileSystem = Record<string, any>

/** The files that a config reads while it is evaluated: through `fs`, or as JSON through a `require` of its own. */
export class ConfigReads {
  /** The bundled config finds the function that wraps its `fs` under the global symbol of this name. */
  readonly key = `web:config-reads ${randomUUID()}`
  readonly #read = new Set<string>()
  readonly #written = new Set<string>()
  readonly #startedAt = Date.now()
  readonly #required: NodeJS.Dict<NodeJS.Module>
  readonly #requiredBefore: Set<string>
  #isOpen = true

  constructor(config: string) {
    this.#required = createRequire(config).cache
    this.#requiredBefore = new Set(Object.keys(this.#required))
    Reflect.set(globalThis, Symbol.for(this.key), (fs: FileSystem) => this.#wrap(fs))
  }

  /** Without what the config writes itself, such as a file with the time. That would have it loaded again for ever. */
  files(): string[] {
    const isSource = (file: string): boolean => {
      const stats = attempt(() => statSync(file))
      return !this.#written.has(file) && (!stats || (stats.isFile() && stats.ctimeMs <= this.#startedAt + 1))
    }
    return [...this.#read, ...this.#requiredJson().map((file) => resolvePath(file))].filter(isSource)
  }

  close(): void {
    this.#isOpen = false
    Reflect.deleteProperty(globalThis, Symbol.for(this.key))
    // Node would give the next evaluation the same values.
    for (const file of this.#requiredJson()) delete this.#required[file]
  }

  #requiredJson(): string[] {
    return Object.keys(this.#required).filter(
      (file) => file.endsWith('.json') && !this.#requiredBefore.has(file) && !isInNodeModules(file),
    )
  }

  #wrap(fs: FileSystem): FileSystem {
    const noting = (call: (...parameters: unknown[]) => unknown, files: Set<string>): unknown =>
      new Proxy(call, {
        apply: (target, self, [path, ...rest]) => {
          const file = path instanceof URL ? attempt(() => fileURLToPath(path)) : path
          if (this.#isOpen && typeof file === 'string') files.add(resolvePath(file))
          return target.call(self, path, ...rest)
        },
      })
    return new Proxy(fs, {
      get: (target, name: string) => {
        const member = target[name]
        if (name === 'promises' && member) return this.#wrap(member)
        if (!member || !(READERS.includes(name) || WRITERS.includes(name))) return member
        return noting(member, READERS.includes(name) ? this.#read : this.#written)
      },
    })
  }
}
