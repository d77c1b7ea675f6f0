import { dirname, join, resolve } from 'node:path'
import type { TsConfigJson, TsConfigResult } from 'get-tsconfig'
import type { OnLook } from '../bundler/observations.ts'
import { attempt, problem } from '../utils/errors.ts'
import { findJsonFault } from '../utils/json-faults.ts'
import { lazyRequire, once } from '../utils/lazy.ts'
import { isFile, isInNodeModules, toPosix } from '../utils/paths.ts'
import { readText } from '../utils/text.ts'

const STRING = String.raw`("(?:[^"\\\n]|\\.)*")`
/** TypeScript allows these and JSON does not. Text that was copied from a web page has them. */
const ODD_SPACE = new RegExp(String.raw`${STRING}|[^\S \t\r\n]`, 'g')
const COMMENT = new RegExp(String.raw`${STRING}|//.*|/\*[^]*?\*/`, 'g')
const TRAILING_COMMA = new RegExp(String.raw`${STRING}|,(?=\s*[\]}])`, 'g')

/** Puts a space in the place of each match that is no string. */
const blank = (source: string, pattern: RegExp): string =>
  source.replace(pattern, (_match, string?: string) => string ?? ' ')

/** A quick check, since the parser that finds the position of an error is slow to load. */
const isValid = (source: string): boolean =>
  attempt(() => JSON.parse(blank(blank(source, COMMENT), TRAILING_COMMA))) !== undefined

/** get-tsconfig skips what it cannot parse, so a typo would drop options without a word. */
function readTsconfig(file: string): string {
  const source = blank(readText(file), ODD_SPACE)
  // A package's own file is not the user's to correct.
  if (isInNodeModules(file) || isValid(source)) return source
  const fault = findJsonFault(source, { allowTrailingComma: true, allowEmptyContent: true })
  if (!fault) return source
  throw problem({
    code: 'TSCONFIG',
    file,
    source,
    at: fault.offset,
    cause: `Invalid JSON: ${fault.cause ?? 'this cannot be read'}.`,
    remedy: 'Correct the syntax at that position.',
  })
}

const getTsconfig = lazyRequire<typeof import('get-tsconfig')>('get-tsconfig')

export type CompilerOptions = TsConfigJson.CompilerOptions

interface Project extends TsConfigResult {
  /** Why it could not be read whole. That matters only to the files that it governs. */
  error?: Error
  covers(file: string): boolean
  references(): Project[]
  allReferences(): Project[]
  pathsMatcher(): ((specifier: string) => string[]) | null
}

/** get-tsconfig asks its cache for every file, which is the only way to decode them and to learn where `extends` led. */
class DecodingCache extends Map<string, string> {
  /** The file that was asked for last. */
  latest: string | undefined
  readonly #files: Set<string>
  readonly #skipsExtends: boolean

  constructor(files: Set<string>, skipsExtends = false) {
    super()
    this.#files = files
    this.#skipsExtends = skipsExtends
  }

  override get(key: string): string | undefined {
    const file = /^readFileSync:(.*\.json):/.exec(key)?.[1]
    if (!file) return super.get(key)
    this.#files.add(toPosix(file))
    this.latest = file
    return this.#skipsExtends ? readTsconfig(file).replace(/"extends"(?=\s*:)/, '"_"') : readTsconfig(file)
  }
}

/** The projects that a tsconfig refers to, and those that they refer to. */
function referencesBelow(project: Project): Project[] {
  const found = new Set([project])
  for (const each of found) for (const reference of each.references()) found.add(reference)
  return [...found].slice(1)
}

const matchesPattern = (specifier: string, pattern: string): boolean => {
  const [start, end] = pattern.split('*')
  return end === undefined ? specifier === start : specifier.startsWith(start) && specifier.endsWith(end)
}

/** Finds the compiler options of files, and reads each tsconfig once. */
export class Tsconfigs {
  /** Every file that was read: the tsconfigs, and those that they extend. */
  readonly files = new Set<string>()
  readonly #byPath = new Map<string, Project>()
  readonly #byFolder = new Map<string, Project | undefined>()
  readonly #forced: string | undefined

  readonly #onLook: OnLook | undefined

  constructor(forced?: string, onLook?: OnLook) {
    this.#forced = forced
    this.#onLook = onLook
  }

  optionsFor(file: string): CompilerOptions {
    const owner = this.#ownerOf(file)
    // An installed package's tsconfig often extends one that was not published.
    const isUsers = owner?.error && !isInNodeModules(toPosix(owner.path))
    if (isUsers && (this.#forced || owner.covers(file))) throw owner.error
    return owner?.config.compilerOptions ?? {}
  }

  /** The paths that `paths` and `baseUrl` give for a specifier in a file. They may not exist. */
  pathsFor(specifier: string, file: string): string[] {
    return this.#ownerOf(file)?.pathsMatcher()?.(specifier) ?? []
  }

  /** Whether `paths` has a pattern for this specifier in particular. `baseUrl` and `*` take any name. */
  singlesOut(specifier: string, file: string): boolean {
    const patterns = Object.keys(this.#ownerOf(file)?.config.compilerOptions?.paths ?? {})
    return patterns.some((pattern) => pattern !== '*' && matchesPattern(specifier, pattern))
  }

  /** The options of every project that files below a folder may belong to, or nothing if one is broken. */
  optionsAround(folder: string): CompilerOptions[] | undefined {
    const nearest = this.#forced ? this.#read(this.#forced) : this.#nearest(folder)
    const projects = nearest ? [nearest, ...nearest.allReferences()] : []
    return projects.some(({ error }) => error) ? undefined : projects.map(({ config }) => config.compilerOptions ?? {})
  }

  /** Any JSON file may be one that a tsconfig extends or refers to, and that was missing. */
  forgetIfAffectedBy(file: string): void {
    if (!file.endsWith('.json')) return
    this.#byPath.clear()
    this.#byFolder.clear()
  }

  #ownerOf(file: string): Project | undefined {
    const nearest = this.#forced ? this.#read(this.#forced) : this.#nearest(dirname(file))
    // A solution-style tsconfig only lists the projects that hold the options.
    const covering = nearest?.allReferences().filter((project) => project.covers(file))
    return covering?.find(({ error }) => !error) ?? covering?.[0] ?? nearest
  }

  #nearest(folder: string): Project | undefined {
    if (!this.#byFolder.has(folder)) {
      const path = join(folder, 'tsconfig.json')
      this.#onLook?.(toPosix(path))
      const isLast = dirname(folder) === folder || /[\\/]node_modules$/.test(folder)
      this.#byFolder.set(folder, isFile(path) ? this.#read(path) : isLast ? undefined : this.#nearest(dirname(folder)))
    }
    return this.#byFolder.get(folder)
  }

  #read(path: string): Project {
    const known = this.#byPath.get(path)
    if (known) return known
    const { config, error } = this.#parse(path)
    for (const file of this.files) this.#onLook?.(file)
    const matcher = once(() => getTsconfig().createFilesMatcher({ path, config }))
    const referenced = (config.references ?? []).map((reference) => {
      const target = resolve(dirname(path), reference.path)
      return isFile(target) ? target : join(target, 'tsconfig.json')
    })
    const project: Project = {
      path,
      config,
      error,
      // A file that a plugin makes of another, such as App.vue, counts as TypeScript in that place.
      covers: (file) => Boolean(matcher()(/\.[cm]?tsx?$/.test(file) ? file : `${file}.ts`)),
      references: once(() => referenced.filter(isFile).map((file) => this.#read(file))),
      allReferences: once(() => referencesBelow(project)),
      pathsMatcher: once(() => getTsconfig().createPathsMatcher({ path, config })),
    }
    this.#byPath.set(path, project)
    return project
  }

  #parse(path: string): Pick<Project, 'config' | 'error'> {
    this.files.add(toPosix(path))
    const cache = new DecodingCache(this.files)
    try {
      return { config: getTsconfig().parseTsconfig(path, cache) }
    } catch (thrown) {
      const remedy = 'Correct the tsconfig, or install the package that it extends.'
      let error = problem({ code: 'TSCONFIG', file: path, cause: (thrown as Error).message, remedy })
      try {
        // The library hides why a file could not be read, and this throws that again.
        if (cache.latest && isFile(cache.latest)) readTsconfig(cache.latest)
      } catch (reason) {
        error = reason as typeof error
      }
      return { config: this.#parseAlone(path), error }
    }
  }

  /** What a tsconfig says by itself, which tells at least the files that it includes. */
  #parseAlone(path: string): Project['config'] {
    return attempt(() => getTsconfig().parseTsconfig(path, new DecodingCache(this.files, true))) ?? {}
  }
}
