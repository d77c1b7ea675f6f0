/**
 * The guard stops a build before it writes over a file that it has read, or over one that no build made. Every feature
 * brings it along. The preset, which also empties the output folder, asks it what that folder holds.
 */
import { existsSync } from 'node:fs'
import { isAbsolute } from 'node:path'
import type { InputOptions, ModuleJSON, NormalizedOutputOptions, OutputBundle, PluginContext } from 'rollup'
import { bundlerOf } from '../bundler/bundler.ts'
import { SCRIPT_ID } from '../bundler/ids.ts'
import { outputKey } from '../bundler/outputs.ts'
import { featureOf, type Offers } from '../contracts.ts'
import { digestOfFile } from '../files/digest.ts'
import { trackReads } from '../files/files-read.ts'
import { outputFolder } from '../files/output-url.ts'
import { PAGE_FILE } from '../html/pages.ts'
import type { Plugin } from '../types/plugin.ts'
import { displayPath, dropRepeatedPlace, problem } from '../utils/errors.ts'
import { isFile, isInside, isRepositoryFolder, realPath, relativePath, resolvePath } from '../utils/paths.ts'
import { filesNamedBy, runningConfig } from './config-files.ts'
import { Ledger } from './ledger.ts'
import { listBuilt, listCopies, publicFoldersOf, type Plan, type Write } from './plan.ts'
import { isDeclaration, Sources, type Source } from './sources.ts'
import { noteWritten, writtenTo } from './written-files.ts'

export interface GuardOptions {
  root?: string
  configFile?: string
  configDependencies?: string[]
  /** What has changed since then is the work of the config's builds. Default: the start of the first build. */
  configLoadedAt?: number
}

const HASHED_NAME = /[-.](?=[\w-]{0,7}[\dA-Z])[\w-]{8}\.\w+$/

const plans = new WeakMap<NormalizedOutputOptions, Plan>()

/** By source, the build of this process that read it last. The builds of one config protect each other's sources. */
const lastReaders = new Map<string, { build: string; at: number }>()

const wasBuilt = (path: string): boolean => writtenTo(path)?.isCopy === false

export class Guard {
  readonly #options: GuardOptions
  #plugins: readonly Plugin[] = []
  /** One plugin object can serve several configs. Each is known by its entries, of which pages can come and go. */
  readonly #builds = new Map<string, string[]>()
  #build = ''
  #startedAt?: number
  #cached: ModuleJSON[] = []
  #filesRead: () => string[] = () => []
  #sources?: Sources
  #written: Plan[] = []

  /** It belongs after the plugins that emit files, and ahead of those that change the disk. */
  readonly plugin: Plugin = {
    name: 'web:guard',
    api: { guard: true } satisfies Offers,
    options: (input) => this.noteCache(input.cache),
    // Here, because each build has this plugin once, whichever features it lists.
    onLog: dropRepeatedPlace,
    buildStart: {
      order: 'pre',
      handler: ({ plugins, input }) => {
        this.#startedAt ??= Date.now()
        this.#build = this.#identify(Object.values(input))
        this.#plugins = plugins
        this.#filesRead = trackReads()
        this.#sources = undefined
      },
    },
    writeBundle: { order: 'post', sequential: true, handler: (output) => this.#afterWriting(plans.get(output)) },
    // Other plugins may have changed the files since.
    closeBundle: { order: 'post', sequential: true, handler: () => this.#written.splice(0).forEach(record) },
  }

  constructor(options: GuardOptions = {}) {
    this.#options = options
    const check = this.checkWrites.bind(this)
    this.plugin.generateBundle = {
      order: 'post',
      handler(output, bundle, isWrite) {
        if (isWrite) check(this, output, bundle)
      },
    }
  }

  /** From when on a changed file counts as the work of the config's builds. */
  get since(): number {
    return this.#options.configLoadedAt ?? this.#startedAt ?? Date.now()
  }

  /** Rollup does not list what the `transform` hooks of a cached module once read. */
  noteCache(cache: InputOptions['cache']): void {
    const stated = typeof cache === 'object' ? ((cache as { cache?: typeof cache }).cache ?? cache) : undefined
    this.#cached = stated?.modules?.filter((module) => module.transformDependencies.length) ?? []
  }

  /** Tells this build's output from those of others, and is the same when the build is repeated. */
  outputIdOf(output: NormalizedOutputOptions): string {
    return [this.since, this.#build, outputKey(output)].join('\n')
  }

  /** What the output was found to write. It is known from the guard's `generateBundle` hook on. */
  planOf(output: NormalizedOutputOptions): Plan {
    return plans.get(output)!
  }

  checkWrites(context: PluginContext, output: NormalizedOutputOptions, bundle: OutputBundle): void {
    const folder = realPath(outputFolder(output))
    const outputId = this.outputIdOf(output)
    const writes = [
      ...listBuilt(this.#plugins, folder, bundle),
      ...listCopies(this.#plugins, { outputId, since: this.since }, output, bundle),
    ]
    const plan: Plan = { outputId, folder, writes }
    plans.set(output, plan)
    const root = this.#root()
    for (const { path } of writes) refuseRepository(root, path)
    const read = (this.#sources ??= this.#findSources(context, bundle, writes))
    const sources = this.sourcesIn(plan)
    const publicDir = publicFoldersOf(this.#plugins).map(({ path }) => realPath(path))
    const isMixed =
      [root, ...publicDir].some((place) => isInside(folder, place)) ||
      sources.some(({ file }) => !isDeclaration(file) && !wasBuilt(file))
    // A build that writes only the files that its config names needs no ledger.
    const hasUse = publicDir.length || writes.some(({ isNamedBySource }) => isNamedBySource)
    if (hasUse && (isMixed || publicDir.some((place) => isInside(place, folder)))) plan.ledger = new Ledger(folder)
    const isListed = plan.ledger?.read() ?? (() => false)

    for (const write of plan.writes) {
      if (!isFile(write.path) || wasBuilt(write.path)) continue
      const source = read.at(write.path)
      const isSource = source && (!source.isOnlyWatched || sources.includes(source))
      if (!isSource && !(isMixed && write.isNamedBySource)) continue
      if (write.digest() === digestOfFile(write.path)) continue
      if (isSource) throw overwritesSource(source, write)
      if (!isListed(write.path)) throw overwritesUnknown(write)
    }
    // Listed already now, because no hook tells of a build that fails after it has written.
    const listed = writes.filter(({ path, isNamedBySource }) => isNamedBySource && !read.at(path))
    plan.ledger?.add(new Map(listed.map((write) => [write.path, write.digest()])))
  }

  /** The files in the output's folder that the build has read. */
  sourcesIn({ folder, writes }: Plan): Source[] {
    const inside = this.#sources!.inside(folder)
    const targets = new Set(writes.map(({ path }) => path))
    const looksBuilt = ({ places: [place] }: Source): boolean =>
      (SCRIPT_ID.test(place) || PAGE_FILE.test(place)) && (targets.has(place) || HASHED_NAME.test(place))
    // If built files are watched, a plugin such as Tailwind scans the folder. A watched file then need not be a source.
    const isScanned = inside.some((source) => source.isOnlyWatched && looksBuilt(source))
    return inside.filter(({ file, isOnlyWatched }) => !isOnlyWatched || !(isScanned || isDeclaration(file)))
  }

  #identify(entries: string[]): string {
    const isGone = (entry: string): boolean => PAGE_FILE.test(entry) && !existsSync(entry)
    const [known] =
      [...this.#builds].find(([, last]) => last.some((each) => entries.includes(each)) || last.every(isGone)) ?? []
    const name = known ?? entries.join()
    this.#builds.set(name, entries)
    return name
  }

  #root(): string {
    const stated = this.#plugins.map((plugin) => featureOf(plugin)?.options.root).find(Boolean)
    return realPath(resolvePath(this.#options.root ?? stated ?? '.'))
  }

  #findSources(context: PluginContext, bundle: OutputBundle, writes: Write[]): Sources {
    const { configFile, configDependencies = [] } = this.#options
    const configs = configFile ? [configFile] : runningConfig()
    const cached = this.#cached.filter(({ id, code }) => context.getModuleInfo(id)?.code === code)
    // An external module is not read, and may well be another output: a CommonJS wrapper imports the bundle.
    // Asking costs a copy of the module's code on Rolldown, so those in a chunk are not asked.
    const bundled = new Set(Object.values(bundle).flatMap((file) => (file.type === 'chunk' ? file.moduleIds : [])))
    const isExternal = (id: string): boolean => !bundled.has(id) && context.getModuleInfo(id)?.code === null
    const watched = bundlerOf(context).listsWatchedFiles ? context.getWatchFiles() : this.#filesRead()
    // Rollup watches an asset's `originalFileName`, which starts at the root.
    const startsAtRoot = this.#root() === realPath(process.cwd())
    // The public folder may hold built files, so only what its links lead to elsewhere is sure to be a source.
    const publicDirs = publicFoldersOf(this.#plugins).map(({ path }) => realPath(path))
    const linked = writes
      .flatMap(({ original }) => (original ? realPath(original) : []))
      .filter((file) => !publicDirs.some((folder) => file.startsWith(`${folder}/`)))
    const ofSiblings = [...lastReaders]
      .filter(([file, { build, at }]) => at > this.since && build !== this.#build && !wasBuilt(file))
      .map(([file]) => file)
    const sources = new Sources(
      [...context.getModuleIds(), ...configs, ...linked],
      [
        ...watched.filter((file) => startsAtRoot || isAbsolute(file)),
        ...cached.flatMap((module) => module.transformDependencies),
        ...configDependencies,
        ...filesNamedBy(configs),
      ],
      isExternal,
    )
    const reader = { build: this.#build, at: Date.now() }
    for (const file of sources.ofProject()) lastReaders.set(file, reader)
    sources.addAll(ofSiblings)
    return sources
  }

  #afterWriting(plan: Plan | undefined): void {
    if (!plan) return
    // A source that was written back unchanged is still the user's.
    const kept = { ...plan, writes: plan.writes.filter(({ path }) => !this.#sources?.at(path)) }
    for (const { path, original } of kept.writes) noteWritten(path, plan.outputId, Boolean(original))
    if (!plan.ledger) return
    record(kept)
    this.#written = [...this.#written.filter(({ outputId }) => outputId !== plan.outputId), kept]
  }
}

/** For a plugin that has no hook with which to add the guard. */
export function checkIfUnguarded(context: PluginContext, output: NormalizedOutputOptions, bundle: OutputBundle): void {
  if (!plans.has(output)) new Guard().checkWrites(context, output, bundle)
}

/** A repository's own folder takes nothing from a build, apart from Git's hooks. */
function refuseRepository(root: string, path: string): void {
  const names = relativePath(root, path).split('/')
  const at = names.findIndex(isRepositoryFolder)
  if (at < 0 || (names[at + 1] === 'hooks' && names.length > at + 2)) return
  throw problem({
    code: 'OUTPUT_IN_REPOSITORY',
    file: path,
    cause: `The build would write into "${names[at]}", which belongs to version control.`,
    remedy: 'Choose another output folder or file name.',
  })
}

function record({ ledger, writes }: Plan): void {
  ledger?.add(new Map(writes.map(({ path }) => [path, digestOfFile(path)])))
}

const describe = ({ original }: Write): string =>
  original ? `the copy of "${displayPath(original)}"` : 'a file of its output'

const remedyFor = ({ original }: Write): string =>
  original
    ? 'Choose another output folder, rename the public file, or set copyPublicDir to false.'
    : 'Choose another output folder or file name.'

const overwritesSource = ({ file }: Source, write: Write): Error =>
  problem({
    code: 'OUTPUT_OVERWRITES_SOURCE',
    file,
    cause: `The build reads this file, and would overwrite it with ${describe(write)}.`,
    remedy: remedyFor(write),
  })

const overwritesUnknown = (write: Write): Error =>
  problem({
    code: 'OUTPUT_OVERWRITES_FILE',
    file: write.path,
    cause: `This file lies among the project's sources, and the build would overwrite it with ${describe(write)}.`,
    remedy: `${remedyFor(write)} If an earlier build left the file there, delete it.`,
  })
