/**
 * Keeps the results of expensive hooks from one run to the next, in dev and in builds. A record holds what a hook
 * returned and logged, the files that it watched, and the questions that it asked. It is used again only if the input,
 * those files and the answers are the same.
 */
import { pathToFileURL } from 'node:url'
import type { LogLevel, PluginContext, RollupLog } from 'rollup'
import { RESTORE, type CacheNotes, type Checks } from '../bundler/cacheable.ts'
import { toLog, type Log } from '../bundler/hooks.ts'
import { dependsOn, serializeAnswer, stillHolds } from '../bundler/observations.ts'
import { escapeRegExp } from '../utils/escape.ts'
import { once } from '../utils/lazy.ts'
import type { ConfigInputs } from './config-inputs.ts'
import { digestOf, FileDigests, toPlainJson } from './digests.ts'
import { fieldOf } from './packs.ts'
import { Store } from './store.ts'

export interface CachedCall {
  /** Each name keeps one record, such as that of one plugin for one module. */
  name: string
  /** The module's file. */
  file: string
  /** JSON: all that the result follows from, apart from watched files and checks. */
  input: unknown
  checks?: Checks
  /** The hook is another plugin's, and says nothing of what it relies on. So its use of `this` is watched. */
  isForeign?: boolean
}

export interface HookCacheSettings {
  folder: string
  /** Paths below this folder are stored without it, so that records hold in another checkout. */
  top: string
  /** JSON: what every record depends on. Nothing turns the cache off. */
  key(): unknown
  config(): ConfigInputs | undefined
  /** Whether the user lets the results of a plugin be kept, or vouches for them. */
  stanceOn(name: string): 'include' | 'exclude' | undefined
  isForced: boolean
}

interface Recorded {
  result: unknown
  files: string[]
  answers: CacheNotes['answers']
  logs: [LogLevel, RollupLog, position: unknown][]
}

/** Less code than this is minified in the time that it takes to look it up. */
const MIN_REMEMBERED_SIZE = 10_000
/** It cannot occur in JSON text, which escapes it. */
const TOP = '\u0001'
/** A hook that calls one of these has effects or inputs that no record holds. */
const UNRECORDED = [
  'emitFile',
  'setAssetSource',
  'getFileName',
  'load',
  'getModuleInfo',
  'getModuleIds',
  'getWatchFiles',
  'getCombinedSourcemap',
]

const FOREIGN_CHECKS: Checks = {
  resolve: async (context, ...request: Parameters<PluginContext['resolve']>) => {
    const resolved = await context.resolve(request[0], request[1] ?? undefined, request[2] ?? undefined)
    return resolved && [resolved.id, resolved.external]
  },
}

/** The `this` for a hook whose call is recorded. */
function recordingContext(context: any, notes: CacheNotes, logs: Recorded['logs'], isForeign?: boolean): PluginContext {
  const members: Record<string, unknown> = {
    cacheNotes: notes,
    addWatchFile: (file: string) => (notes.files.push(file), context.addWatchFile(file)),
  }
  for (const level of ['warn', 'info'] as const) {
    members[level] = (given: Log, position: unknown) => {
      const log = toLog(given)
      // As text at once, since the bundler adds to the message.
      logs.push([level, JSON.parse(JSON.stringify({ ...log, message: log.message })), position])
      context[level](log, position)
    }
  }
  for (const name of isForeign ? UNRECORDED : []) {
    members[name] = (...parameters: unknown[]) => ((notes.isCacheable = false), context[name](...parameters))
  }
  if (isForeign) {
    members.resolve = async (...request: unknown[]) => {
      const resolved = await context.resolve(...request)
      notes.answers.push(['resolve', request, resolved && [resolved.id, resolved.external]])
      return resolved
    }
  }
  return Object.create(context, Object.getOwnPropertyDescriptors(members))
}

export class HookCache {
  readonly config: HookCacheSettings['config']
  readonly stanceOn: HookCacheSettings['stanceOn']
  readonly #settings: HookCacheSettings
  readonly #top: RegExp
  #store?: Promise<Store | undefined>
  #digests = new FileDigests()
  #memos = new Map<string, unknown>()

  constructor(settings: HookCacheSettings) {
    this.#settings = settings
    this.#top = new RegExp(`${escapeRegExp(JSON.stringify(settings.top).slice(1, -1))}(?=[/"\\\\])`, 'g')
    this.config = once(settings.config)
    this.stanceOn = settings.stanceOn
  }

  /** Runs a hook, or gives what it gave before. `onReplay` is told of the latter. */
  async call<Result>(
    context: PluginContext,
    call: CachedCall,
    run: (context: PluginContext) => Result | Promise<Result>,
    onReplay?: () => void,
  ): Promise<Result> {
    const store = await this.#open()
    if (!store) return run(context)
    const checks = { ...FOREIGN_CHECKS, ...call.checks }
    const [name, input] = [this.#portable(call.name), digestOf(this.#portable(call.input))]
    const earlier = await this.#replay(store.get(name), input, context, checks)
    if (earlier) onReplay?.()
    const { result, answers } = earlier ?? (await this.#record(store, name, input, context, call, run))
    for (const [check, question, answer] of answers) {
      if (check !== RESTORE) dependsOn(context, () => checks[check](context, ...question), answer)
    }
    return result as Result
  }

  /** The same for a pure function of some code and its settings, whose value is JSON. */
  async remember<Value>(name: string, code: string, settings: unknown, compute: () => Promise<Value>): Promise<Value> {
    if (code.length < MIN_REMEMBERED_SIZE) return compute()
    const store = await this.#open()
    const [key, digest] = [this.#portable(name), digestOf(JSON.stringify(settings) + code)]
    const line = store?.get(key)
    if (line && fieldOf(line, 1) === digest) return fieldOf(line, 2)
    const value = await compute()
    store?.set(key, () => [digest, value])
    return value
  }

  /** Something about the disk that many records ask for. It is computed once, until files change. */
  memo<Value>(name: string, compute: () => Value): Value {
    if (!this.#memos.has(name)) this.#memos.set(name, compute())
    return this.#memos.get(name) as Value
  }

  forgetMemos(): void {
    this.#memos.clear()
  }

  startBuild(): void {
    this.#digests = new FileDigests()
    this.forgetMemos()
  }

  async flush(): Promise<void> {
    await (await this.#store)?.flush()
  }

  async close(): Promise<void> {
    const closing = this.#store
    this.#store = undefined
    await (await closing)?.close()
  }

  #open(): Promise<Store | undefined> {
    const open = async (): Promise<Store | undefined> => {
      const { folder, key, isForced } = this.#settings
      const parts = key()
      const store = parts ? new Store(folder, digestOf(this.#portable(parts)).replace(/\W/g, '')) : undefined
      await (isForced ? store?.clear() : store?.load())
      return store
    }
    return (this.#store ??= open())
  }

  #portable(value: unknown): string {
    return JSON.stringify(value).replace(this.#top, TOP)
  }

  async #replay(
    line: Buffer | undefined,
    input: string,
    context: PluginContext,
    checks: Checks,
  ): Promise<Recorded | undefined> {
    if (!line || fieldOf(line, 1) !== input) return undefined
    const { top } = this.#settings
    const [onlyIn, digests] = fieldOf<[string | null, string[]]>(line, 2)
    if (onlyIn && onlyIn !== top) return undefined
    const recorded: Recorded = JSON.parse(
      fieldOf<string>(line, 3).replaceAll(TOP, () => JSON.stringify(top).slice(1, -1)),
    )
    if (recorded.files.some((file, index) => this.#digests.of(file) !== digests[index])) return undefined
    for (const [check, question, answer] of recorded.answers) {
      const ask = (): unknown => checks[check](context, ...question)
      if (!(await stillHolds({ ask, answer: serializeAnswer(answer) }))) return undefined
    }
    for (const file of recorded.files) context.addWatchFile(file)
    for (const [level, log, position] of recorded.logs) (context[level] as Function)(log, position ?? undefined)
    return recorded
  }

  async #record<Result>(
    store: Store,
    name: string,
    input: string,
    context: PluginContext,
    { file, isForeign }: CachedCall,
    run: (context: PluginContext) => Result | Promise<Result>,
  ): Promise<Pick<Recorded, 'result' | 'answers'>> {
    const notes: CacheNotes = { answers: [], files: [], isCacheable: true }
    const logs: Recorded['logs'] = []
    const result = await run(recordingContext(context, notes, logs, isForeign))
    const { answers, isCacheable } = notes
    const { code = result, map: _map, ...rest } = Object(result) === result ? (result as Record<string, unknown>) : {}
    if (!isCacheable || (code != null && typeof code !== 'string') || !toPlainJson(rest)) return { result, answers }
    const files = [...new Set(notes.files)]
    const text = this.#portable({ result, files, answers, logs } satisfies Recorded)
    const digests = this.#digests
    store.set(name, () => {
      const known = files.map((each) => digests.of(each))
      return known.includes(undefined) ? undefined : [input, [this.#onlyIn(text, code ?? '', file), known], text]
    })
    return { result, answers }
  }

  /** The top folder, if a record spells it in a way that cannot be moved. In code it may be a URL that looks like a path. */
  #onlyIn(text: string, code: string, file: string): string | null {
    const { top } = this.#settings
    const spellings = [pathToFileURL(top).pathname, top.replaceAll('/', '\\\\')]
    return code.replaceAll(file, '').includes(top) || spellings.some((each) => text.includes(each)) ? top : null
  }
}
