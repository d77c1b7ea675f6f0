import { createRequire } from 'node:module'
import { join } from 'node:path'
import type * as Sass from 'sass'
import { attempt, problem } from '../../../shared/utils/errors.ts'
import { findPeer, importPeer } from '../../../shared/utils/packages.ts'
import { decodePath } from '../../../shared/utils/urls.ts'
import { fileOfUrl, urlOfFile, type StyleMap } from '../compile/maps.ts'
import { readCleanStyle } from '../compile/read.ts'
import { SourceError, type Input, type Output } from './preprocessor.ts'

type SassOptions = Sass.StringOptions<'sync'> & Sass.StringOptions<'async'>

const IDLE_MS = 250

/** The process of sass-embedded. It keeps Node running, so it ends soon after its last stylesheet. */
let embedded: { compiler: Promise<Sass.AsyncCompiler>; users: number; timer?: NodeJS.Timeout } | undefined

async function compileEmbedded(sass: typeof Sass, source: string, options: SassOptions): Promise<Sass.CompileResult> {
  const shared = (embedded ??= { compiler: sass.initAsyncCompiler(), users: 0 })
  clearTimeout(shared.timer)
  shared.users++
  try {
    return await (await shared.compiler).compileStringAsync(source, options)
  } finally {
    if (--shared.users === 0) {
      shared.timer = setTimeout(() => {
        embedded = undefined
        shared.compiler.then((compiler) => compiler.dispose()).catch(() => {})
      }, IDLE_MS).unref()
    }
  }
}

/** The faster package is preferred, but not over one that the project itself has installed. */
function choosePackage(root: string): string {
  const { resolve } = createRequire(join(root, 'package.json'))
  const installed = ['sass-embedded', 'sass'].find((name) => attempt(() => resolve(name)))
  return installed ?? (findPeer('sass-embedded', root) ? 'sass-embedded' : 'sass')
}

async function compile({ source, file, options: own, job }: Input, options: SassOptions): Promise<Sass.CompileResult> {
  const { root } = job.settings
  const name = choosePackage(root)
  const loaded = await importPeer<typeof Sass & { default?: typeof Sass }>(name, root, 'Compiling Sass', file)
  const sass = 'compileString' in loaded ? (loaded as typeof Sass) : (loaded as { default: typeof Sass }).default
  if (name === 'sass-embedded') return compileEmbedded(sass, source, options)
  // The user's importers and functions may be asynchronous.
  return own.importers || own.functions ? sass.compileStringAsync(source, options) : sass.compileString(source, options)
}

/** Reads every file itself, so that partials are decoded like any other stylesheet. */
function createImporter({ file, find, job }: Input): Sass.Importer<'sync'> {
  const complete = (path: string): string | undefined => job.resolver.complete(path, file, 'sass')
  return {
    canonicalize(url, { containingUrl, fromImport }) {
      const path = url.startsWith('file:') ? fileOfUrl(url) : undefined
      const found = path
        ? ((fromImport ? complete(`${path}.import`) : undefined) ?? complete(path))
        : find(decodePath(url), containingUrl?.protocol === 'file:' ? fileOfUrl(containingUrl.href) : file)
      return found ? new URL(urlOfFile(found)) : null
    },
    load(url) {
      const path = fileOfUrl(url.href)
      job.dependencies.add(path)
      const syntax = /\.sass$/i.test(path) ? 'indented' : /\.css$/i.test(path) ? 'css' : 'scss'
      return { contents: readCleanStyle(path), syntax, sourceMapUrl: url }
    },
  }
}

function placeOf(span: Sass.SourceSpan | undefined, file: string): SourceError['place'] {
  if (!span) return { file }
  return { file: span.url ? fileOfUrl(String(span.url)) : file, line: span.start.line + 1, column: span.start.column }
}

export async function compileSass(input: Input): Promise<Output> {
  const { file, isIndented, options, job } = input
  const importer = createImporter(input)
  const warn: Sass.Logger['warn'] = (cause, { span }) => {
    const { file: origin, line, column = 0 } = placeOf(span, file)
    const at = line ? { line, column } : undefined
    job.warnings.push(
      problem({ code: 'SASS_WARNING', cause, remedy: 'This warning comes from Sass.', file: origin, at }),
    )
  }
  try {
    const { css, sourceMap, loadedUrls } = await compile(input, {
      logger: { warn },
      // `includePaths` is the name in Sass's legacy API, which most configs still have.
      loadPaths: options.includePaths,
      ...options,
      url: new URL(urlOfFile(file)),
      syntax: isIndented ? 'indented' : 'scss',
      importer,
      importers: [...(options.importers ?? []), importer],
      charset: false,
      sourceMap: true,
      sourceMapIncludeSources: job.settings.sourcemap,
    })
    const files = loadedUrls.filter(({ protocol }) => protocol === 'file:').map(({ href }) => fileOfUrl(href))
    const map = sourceMap as unknown as StyleMap
    // Sass escapes other characters in a URL than Node does.
    const sources = map.sources.map((url) => (url?.startsWith('file:') ? urlOfFile(fileOfUrl(url)) : url))
    return { css, map: { ...map, sources }, loaded: files.filter((loaded) => loaded !== file) }
  } catch (error) {
    const { sassMessage, span } = error as Sass.Exception
    if (!sassMessage) throw error
    const isMissing = sassMessage.startsWith("Can't find stylesheet")
    throw new SourceError(isMissing ? `Cannot find the stylesheet of ${span.text}` : sassMessage, placeOf(span, file))
  }
}
