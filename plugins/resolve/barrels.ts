import type { Export } from 'es-module-lexer'
import { addParameter, parameterPattern, splitId } from '../../shared/bundler/ids.ts'
import type { Resolution, Resolver } from '../../shared/resolver/resolver.ts'
import { isRelative } from '../../shared/resolver/specifiers.ts'
import { importedNames } from '../../shared/syntax/import-clause.ts'
import { lexModule, type LexedModule } from '../../shared/syntax/lexer.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { isInNodeModules } from '../../shared/utils/paths.ts'
import { readScript } from '../../shared/utils/text.ts'

const PARAMETER = 'only-exports'
export const NARROWED_BARREL: RegExp = parameterPattern(PARAMETER)

/** Smaller barrels are not worth a second look at their importers. */
const MIN_SOURCES = 8

/**
 * A barrel is a package's file that only re-exports others, and Rollup parses all of them before it drops the unused.
 * Where the package has no side effects, an importer gets a barrel of just the names that it takes. That one has no
 * state of its own, so the package's modules still exist once.
 */
export class Barrels {
  readonly #resolver: Resolver
  readonly #lexed = new Map<string, LexedModule | undefined>()

  constructor(resolver: Resolver) {
    this.#resolver = resolver
  }

  /** The id of a narrower barrel that does for an import, if there is one. */
  narrow(
    { id, manifest }: Resolution,
    source: string,
    importerCode: () => string | null | undefined,
  ): string | undefined {
    if (!manifest || !isInNodeModules(id) || !/\.m?js$/.test(id)) return undefined
    if (this.#resolver.manifests.read(manifest).sideEffects !== false) return undefined
    const barrel = this.#lex(id)
    if (!barrel?.isFacade || barrel.imports.length < MIN_SOURCES) return undefined
    // `import './setup.js'` is there for an effect, whatever the package declares.
    if (barrel.exports.some(({ type }) => type === 'direct') || hasBareImport(barrel)) return undefined
    const names = namesTaken(importerCode() ?? '', source)
    if (!names?.every((name) => this.#exportOf(id, name, new Set()))) return undefined
    return addParameter(id, `${PARAMETER}=${names.map(encodeURIComponent).join(',')}`)
  }

  codeOf(id: string): string {
    const { path, query } = splitId(id)
    const names = query.slice(`?${PARAMETER}=`.length).split(',').map(decodeURIComponent)
    const statements = names.map((name) => {
      const found = this.#exportOf(path, name, new Set())
      if (!found || found.type === 'direct') return ''
      const imported = found.type === 'reexport' ? found.importName : name
      const clause = imported === null ? `* as ${jsString(name)}` : `{ ${jsString(imported)} as ${jsString(name)} }`
      return `export ${clause} from ${jsString(found.from)}`
    })
    return statements.join('\n')
  }

  forget(): void {
    this.#lexed.clear()
  }

  #lex(file: string): LexedModule | undefined {
    if (!this.#lexed.has(file)) this.#lexed.set(file, lexModule(readScript(file)))
    return this.#lexed.get(file)
  }

  /** The statement of a file that gives it an export: the name's own, or the `export *` that leads to it. */
  #exportOf(file: string, name: string, seen: Set<string>): Export | undefined {
    if (seen.has(file)) return undefined
    seen.add(file)
    const { exports = [] } = this.#lex(file) ?? {}
    const own = exports.find((entry) => entry.type !== 'reexport-all' && entry.name === name)
    if (own || name === 'default') return own
    return exports.find((entry) => {
      if (entry.type !== 'reexport-all' || !isRelative(entry.from)) return false
      const target = this.#resolver.resolve(entry.from, file)?.id
      return target !== undefined && /\.m?js$/.test(target) && this.#exportOf(target, name, seen)
    })
  }
}

const hasBareImport = ({ imports }: LexedModule): boolean =>
  imports.some(({ importStart, start }) => start - importStart <= 'import "'.length)

/** The names that code takes from a specifier, or nothing if it needs the whole module. */
function namesTaken(code: string, source: string): string[] | undefined {
  const imports = lexModule(code)?.imports.filter(({ specifier }) => specifier === source) ?? []
  const names = new Set(imports.flatMap((entry) => importedNames(code, entry)))
  return names.size && !names.has('*') ? [...names].sort() : undefined
}
