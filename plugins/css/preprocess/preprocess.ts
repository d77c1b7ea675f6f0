import { insertAt } from '../../../shared/utils/edits.ts'
import { positionAt, problem } from '../../../shared/utils/errors.ts'
import { once } from '../../../shared/utils/lazy.ts'
import { isFile } from '../../../shared/utils/paths.ts'
import { traceSources } from '../../../shared/utils/source-maps.ts'
import type { Job } from '../compile/job.ts'
import { createTracer, editSheet, mapSources, urlOfFile, type Sheet, type StyleMap } from '../compile/maps.ts'
import { readCleanStyle } from '../compile/read.ts'
import { rebaseUrls } from '../compile/rebase.ts'
import type { Lookup } from '../compile/resolver.ts'
import type { UrlToken } from '../compile/urls.ts'
import type { PreprocessorOptions } from '../compile-options.ts'
import type { Language } from '../request.ts'
import { compileLess } from './less.ts'
import { SourceError, type Input, type Output, type Preprocessor } from './preprocessor.ts'
import { compileSass } from './sass.ts'
import { compileStylus } from './stylus.ts'

interface Dialect {
  name: string
  run: Preprocessor
  lookup: Lookup
}

const SASS: Dialect = { name: 'Sass', run: compileSass, lookup: 'sass' }
const STYLUS: Dialect = { name: 'Stylus', run: compileStylus, lookup: 'stylus' }
const DIALECTS: { [Key in Language]?: Dialect } = {
  scss: SASS,
  sass: SASS,
  less: { name: 'Less', run: compileLess, lookup: 'less' },
  styl: STYLUS,
  stylus: STYLUS,
}

function optionsFor(language: Language, { options: { preprocessorOptions: all = {} } }: Job): PreprocessorOptions {
  return (
    all[language as keyof typeof all] ?? (DIALECTS[language] === STYLUS ? (all.styl ?? all.stylus) : undefined) ?? {}
  )
}

/** Runs the language's preprocessor, if it has one. The result's URLs are relative to `file`. */
export async function preprocess(source: string, file: string, language: Language, job: Job): Promise<Sheet> {
  const dialect = DIALECTS[language]
  if (!dialect) return { css: source }
  const { additionalData, ...options } = optionsFor(language, job)
  const whole = await addData(source, file, additionalData)
  let output: Output
  try {
    output = await runWithPlugins(dialect, { source: whole.css, file, isIndented: language === 'sass', options, job })
  } catch (error) {
    throw error instanceof SourceError ? explain(error, dialect, whole, file) : error
  }
  for (const loaded of output.loaded) job.dependencies.add(loaded)
  const map = whole.map
    ? traceSources(output.map, (url) => (url === urlOfFile(file) ? whole.map : undefined))
    : output.map
  const edits = await rebaseUrls(output.css, file, job.resolver, urlOrigins(output, whole.css, file))
  return editSheet({ css: output.css, map }, edits, file, job.settings.sourcemap)
}

async function addData(source: string, file: string, data: PreprocessorOptions['additionalData']): Promise<Sheet> {
  if (!data) return { css: source }
  const prepend = (text: string): Promise<Sheet> => editSheet({ css: source }, [insertAt(0, text)], file, true)
  if (typeof data === 'string') return prepend(`${data}\n`)
  const result = await data(source, file)
  const { content, map } = typeof result === 'string' ? { content: result, map: undefined } : result
  if (map) return { css: content, map: mapSources(map as StyleMap, () => urlOfFile(file)) }
  return source && content.endsWith(source) ? prepend(content.slice(0, -source.length)) : { css: content }
}

/**
 * Preprocessors look for imports synchronously, which for Sass is also twice as fast, but plugins answer later. So a
 * failed run is repeated if the plugins know an import that it missed.
 */
async function runWithPlugins({ run, lookup }: Dialect, input: Omit<Input, 'find'>): Promise<Output> {
  const { resolver } = input.job
  const answers = new Map<string, string | undefined>()
  for (;;) {
    const missed = new Map<string, [specifier: string, importer: string]>()
    const find: Input['find'] = (specifier, importer) => {
      const key = `${importer}\0${specifier}`
      if (answers.has(key)) return answers.get(key)
      const file = resolver.findSync(specifier, importer, lookup)
      if (!file) missed.set(key, [specifier, importer])
      return file
    }
    try {
      return await run({ ...input, find })
    } catch (error) {
      for (const [key, question] of missed) answers.set(key, await resolver.findByPlugins(...question, lookup))
      if (![...missed.keys()].some((key) => answers.get(key))) throw error
    }
  }
}

/**
 * A URL belongs to the file in which it is written. The map says which that is, unless the URL was passed to a mixin or
 * put together from variables; then it is the file that has the text, or else the stylesheet itself.
 */
function urlOrigins({ css, map, loaded }: Output, source: string, file: string): (token: UrlToken) => Iterable<string> {
  const tracer = once(() => createTracer(map))
  const texts = new Map([[file, source]])
  const has = (origin: string, url: string): boolean => {
    if (!texts.has(origin)) texts.set(origin, isFile(origin) ? readCleanStyle(origin) : '')
    return texts.get(origin)!.includes(url)
  }
  return function* ({ url, start }) {
    if (!loaded.length) return
    const mapped = tracer()(positionAt(css, start))?.file ?? file
    for (const origin of new Set([mapped, file, ...loaded])) if (has(origin, url)) yield origin
    yield* [file, mapped]
  }
}

function explain({ message, place }: SourceError, { name }: Dialect, whole: Sheet, file: string): Error {
  const at = place.line ? { line: place.line, column: place.column ?? 0 } : undefined
  const isOwn = place.file === file
  const source = isOwn ? whole.css : isFile(place.file) ? readCleanStyle(place.file) : undefined
  const traced = isOwn && at && whole.map ? createTracer(whole.map)(at) : undefined
  const isInData = isOwn && at && whole.map && !traced
  return problem({
    code: 'CSS_PREPROCESSOR',
    cause: message.replace(/(?<![.?!])$/, '.'),
    remedy: isInData ? `Correct the ${name} in additionalData.` : `Correct the ${name} at this position.`,
    ...(traced ?? { file: place.file, source, at }),
  })
}
