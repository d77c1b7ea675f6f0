// A hand-written page loads the files that a build writes. The dev server writes none, so it has to know from the
// config which paths those would be, and which source stands behind each.
import { basename, dirname, parse, posix } from 'node:path'
import type { OutputOptions, PreRenderedChunk } from 'rollup'
import { normalizeFormat } from '../../shared/bundler/bundler.ts'
import { offerOf } from '../../shared/contracts.ts'
import { PAGE_FILE } from '../../shared/html/pages.ts'
import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'
import { attempt } from '../../shared/utils/errors.ts'
import { escapeRegExp } from '../../shared/utils/escape.ts'
import { once } from '../../shared/utils/lazy.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { foldersUp, isFile, isInside, relativePath, resolvePath } from '../../shared/utils/paths.ts'
import { readText } from '../../shared/utils/text.ts'

/** One script input in one output. */
export interface BuiltEntry {
  name: string
  /** The input's file, or else its id, which a plugin resolves. */
  source: string
  output: OutputOptions
  format: string
  /** The output's folder. */
  folder: string
  /** Its path in that folder, with zeros for a hash. */
  fileName: string
  /** Matches that path with any hash. It is the source of a regular expression. */
  pattern: string
}

const EXTENSIONS = ['', '.mjs', '.js', '.ts', '.jsx', '.tsx']
const HASH = /\[hash(?::(\d+))?\]/g

const patternOf = (names: string): string =>
  names
    .split(HASH)
    .map((part, index) => (index % 2 ? `[\\w-]{${part ?? 8}}` : escapeRegExp(part)))
    .join('')

/** All the inputs that a config states for browsers. */
export function inputsOf({ build, environments }: ResolvedConfig): [name: string | undefined, input: string][] {
  const stated = build.ssr ? [] : (build.rollupOptions.input ?? environments.client.input ?? [])
  if (typeof stated === 'string' || Array.isArray(stated)) return toArray(stated).map((input) => [undefined, input])
  // multi-entry takes lists of patterns here.
  return Object.entries(stated).filter(([, input]) => typeof input === 'string')
}

export const scriptInputsOf = (config: ResolvedConfig): ReturnType<typeof inputsOf> =>
  inputsOf(config).filter(([, input]) => !PAGE_FILE.test(input))

/** A function is given what is known before a build. If it needs more, the default has to do. */
function namesFor({ entryFileNames }: OutputOptions, name: string, source: string): string {
  const chunk = { type: 'chunk', name, facadeModuleId: source, isEntry: true, moduleIds: [source], exports: [] }
  if (typeof entryFileNames !== 'function') return entryFileNames || '[name].js'
  return attempt(() => entryFileNames(chunk as unknown as PreRenderedChunk)) || '[name].js'
}

export class BuiltFiles {
  /** Each script input, once for each output. */
  readonly entries: BuiltEntry[]
  readonly #config: ResolvedConfig
  /** Where the paths in a Rollup config start. */
  readonly #start: string
  readonly #matchers: [BuiltEntry, RegExp][]

  constructor(config: ResolvedConfig) {
    const { root, build, configFile, inlineConfig } = config
    this.#config = config
    this.#start = resolvePath(!configFile ? root : inlineConfig.configFile ? '.' : dirname(configFile))
    const scripts = scriptInputsOf(config).map(([name, input]) => ({ name, source: this.#findInput(input) }))
    const sources = scripts.map(({ source }) => source)
    const outputs = toArray(build.rollupOptions.output)
    this.entries = (outputs.length ? outputs : [{}]).flatMap((output: OutputOptions) => {
      const stated = output.dir ?? (output.file && dirname(output.file))
      // A single output's folder is in `outDir` too, where a flag may have changed it.
      const usesOutDir = !stated || (outputs.length === 1 && !output.dir && build.outDir !== 'dist')
      const folder = usesOutDir ? resolvePath(root, build.outDir) : resolvePath(this.#start, stated)
      const format = normalizeFormat(output.format)
      return scripts.map(({ source, name = this.#nameOf(source, sources, output) }): BuiltEntry => {
        const given = output.file ? basename(output.file) : namesFor(output, name, source)
        const names = posix.normalize(given.replaceAll('[name]', () => name).replaceAll('[format]', format))
        const fileName = names.replace(HASH, (_, length = 8) => '0'.repeat(length))
        return { name, source, output, format, folder, fileName, pattern: patternOf(names) }
      })
    })
    this.#matchers = this.entries.map((entry) => [
      entry,
      new RegExp(`^${escapeRegExp(entry.folder)}/${entry.pattern}$`),
    ])
  }

  #findInput(input: string): string {
    const paths = [this.#config.root, this.#start].map((folder) => resolvePath(folder, input))
    return paths.flatMap((path) => EXTENSIONS.map((extension) => path + extension)).find(isFile) ?? input
  }

  #nameOf(source: string, sources: string[], { preserveModules, preserveModulesRoot }: OutputOptions): string {
    if (!preserveModules || !isFile(source)) return parse(source).name.replace(/[\0:]/g, '_')
    const common = [...foldersUp(dirname(source))].find((folder) => sources.every((each) => isInside(folder, each)))
    const top = preserveModulesRoot ? resolvePath(this.#start, preserveModulesRoot) : (common ?? dirname(source))
    return relativePath(top, source).replace(/\.\w+$/, '')
  }

  /** The output folders. */
  get folders(): string[] {
    return [...new Set(this.entries.map(({ folder }) => folder))]
  }

  /** The entry that a build writes to a path. */
  entryAt(file: string): BuiltEntry | undefined {
    return this.#matchers.find(([{ source }, matcher]) => matcher.test(file) && file !== source)?.[0]
  }

  /** Whether a text has the name of a built entry in it. */
  areNamedIn(text: string): boolean {
    return this.entries.some(({ pattern }) =>
      new RegExp(`(?<![\\w.-])${pattern.split('\\/').at(-1)}(?!\\w)`).test(text),
    )
  }

  /** Other plugins keep their options to themselves, as in `postcss({ extract: 'app.css' })`. */
  readonly #namesInConfig = once((): string[] =>
    this.#config.configFileDependencies.flatMap((file) =>
      Array.from(isFile(file) ? readText(file).matchAll(/["'`]([^"'`\n]+\.css)["'`]/g) : [], ([, name]) => name),
    ),
  )

  /** Whether a path is one that plugins extract CSS to: by default, or because the config names it. */
  mayBeStylesheet(file: string): boolean {
    const { root, plugins } = this.#config
    const css = offerOf(plugins, 'stylesheets') ?? {}
    const joined = css.fileName?.replace(/\.css$/, '') ?? (css.codeSplit === false && 'style')
    return this.entries.some(({ folder, name, fileName }) => {
      if (!file.endsWith('.css') || !isInside(folder, file)) return false
      if (css.output && resolvePath(folder, css.output.replaceAll('[name]', posix.parse(fileName).name)) === file)
        return true
      const stems = [posix.basename(name), posix.parse(fileName).name, 'bundle', joined || []].flat()
      // A hash, unlike a word such as "controls", hardly ever has only small letters.
      const unhashed = posix.parse(file).name.replace(/[.-](?![a-z]{8}$)[\w-]{8}$/, '')
      if (stems.includes(posix.parse(file).name) || stems.includes(unhashed)) return true
      return this.#namesInConfig().some((stated) => [folder, root].some((start) => resolvePath(start, stated) === file))
    })
  }
}
