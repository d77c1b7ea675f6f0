import { dirname, isAbsolute } from 'node:path'
import type { RollupError, SourceDescription, TransformPluginContext } from 'rollup'
import { bundlerOf } from '../../shared/bundler/bundler.ts'
import { cacheable, keepOutOfCache, reliesOn } from '../../shared/bundler/cacheable.ts'
import { flattenPlugins } from '../../shared/bundler/hooks.ts'
import {
  extensionOf,
  extensionPattern,
  FOREIGN_REQUEST,
  pathOf,
  SCRIPT_ID,
  splitId,
  TYPESCRIPT_OR_JSX,
} from '../../shared/bundler/ids.ts'
import { hasCompiler } from '../../shared/bundler/neighbours.ts'
import type { OnLook } from '../../shared/bundler/observations.ts'
import { isOffered, type Offers } from '../../shared/contracts.ts'
import { Tsconfigs, type CompilerOptions } from '../../shared/resolver/tsconfigs.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { attempt } from '../../shared/utils/errors.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { isFile, isInNodeModules, resolvePath } from '../../shared/utils/paths.ts'
import { readText } from '../../shared/utils/text.ts'
import type { TranspileOptions } from './options.ts'
import { translateRollupJsx, type JsxTranslation } from './rollup-jsx.ts'
import { languageOf, settingsFor } from './settings.ts'
import { compileWithEsbuild, hasEsbuildOptions, needsEsbuild } from './with-esbuild.ts'
import { compileWithOxc, HELPER_ID, HELPER_IMPORT, helperCode, helperId } from './with-oxc.ts'

const TYPESCRIPT = extensionPattern(['[cm]?ts', 'tsx'])
/** What other features look for, and so must see as plain JavaScript; and classes, which Rolldown compiles differently. */
const READ_BY_OTHERS = /import\.meta|\b(?:import|require)\s*\(|\bwith\s*\{|Stream\b|\bclass[\s{]/

type Transpiled = Pick<SourceDescription, 'code' | 'map'> & { moduleType: string }

export const createTsconfigs = ({ tsconfig, root }: TranspileOptions, onLook?: OnLook): Tsconfigs =>
  new Tsconfigs(tsconfig && resolvePath(root ?? '.', tsconfig), onLook)

const ENDINGS = ['.ts', '.tsx', '.mts', '.jsx', '/index.ts', '/index.tsx']

/** Finds the file that a relative import means in TypeScript's eyes: `./a` and `./a.js` may be a.ts. */
function resolveTypeScriptImport(specifier: string, importer: string): string | null {
  const path = resolvePath(dirname(pathOf(importer)), specifier)
  if (isFile(path)) return null
  const sources = [path.replace(/\.([cm]?)js(x?)$/, '.$1ts$2'), path.replace(/\.js$/, '.tsx')]
  return [...sources, ...ENDINGS.map((ending) => path + ending)].find(isFile) ?? null
}

/** Whether an earlier plugin has made plain JavaScript of a file. */
const isCompiledAlready = (context: TransformPluginContext, code: string, path: string): boolean =>
  isFile(path) && readText(path) !== code && attempt(() => context.parse(code)) !== undefined

/** `tsc` drops `export { Props } from './a'` if that is a type. A compiler that sees one file at a time cannot know. */
function explainMissingExport(error?: RollupError): void {
  const { binding, code, exporter = '', id = '' } = error ?? {}
  if (code !== 'MISSING_EXPORT' || ![id, exporter].every((file) => TYPESCRIPT.test(file))) return
  const remedy = `If it is a type, write \`type ${binding}\` in the braces. With "isolatedModules" in tsconfig.json, tsc lists all such places.`
  Object.assign(error!, { message: `${error!.message}\n${remedy}`, remedy })
}

export function transpileBuild(
  options: TranspileOptions,
  tsconfigs = createTsconfigs(options),
  isServing = false,
): Plugin {
  const watchesTsconfigs = !isServing
  const { oxc = {}, root, native } = options
  const jsxInject = options.jsxInject ?? oxc.jsxInject
  const isIncluded = createPathFilter(options)
  const wantsRefresh = createPathFilter({ root, include: oxc.jsxRefreshInclude, exclude: oxc.jsxRefreshExclude })
  const candidates = options.include ? SCRIPT_ID : TYPESCRIPT_OR_JSX
  const filter = { id: { include: candidates, exclude: FOREIGN_REQUEST }, ...(native && { code: READ_BY_OTHERS }) }
  const specifiers = { id: native ? HELPER_IMPORT : [HELPER_IMPORT, /^\.\.?(?:\/|$)/] }
  let rollupJsx: JsxTranslation | undefined
  let followsCompiler = false
  const compilerOptionsOf = (path: string): CompilerOptions => (isAbsolute(path) ? tsconfigs.optionsFor(path) : {})

  async function transform(this: TransformPluginContext, loaded: string, id: string): Promise<Transpiled | null> {
    const { path, query } = splitId(id)
    const extension = extensionOf({ path, query })
    // Rollup's `jsx` option holds for `.js` files too.
    const mayHaveJsx = rollupJsx && !isInNodeModules(path) && SCRIPT_ID.test(path) && /<\/|\/>/.test(loaded)
    if (!(candidates.test(`.${extension}`) || mayHaveJsx) || !(isIncluded(path) || (query && isIncluded(id))))
      return null

    // The bundler has read the file as UTF-8, and it is UTF-16.
    const source = loaded.startsWith('\ufffd') && isFile(path) ? readText(path) : loaded
    if (source !== loaded) keepOutOfCache(this)
    const file = path.replace('\0', '')
    const language = languageOf(extension.toLowerCase(), options)
    const compilerOptions = compilerOptionsOf(path)
    reliesOn(this, 'tsconfig', [path], compilerOptions)
    const settings = settingsFor(language, { ...options, ...rollupJsx?.options }, compilerOptions)
    if (
      settings.jsx !== 'preserve' &&
      (options.consumer === 'server' || isInNodeModules(path) || !wantsRefresh(path))
    ) {
      delete settings.jsx.refresh
    }
    if (this.meta.watchMode && watchesTsconfigs) for (const tsconfig of tsconfigs.files) this.addWatchFile(tsconfig)

    // On the first line, so that the lines of the source map hold.
    const injected = jsxInject && language.endsWith('x') ? `${jsxInject};` : ''
    // A second pass would undo the other compiler's choices: Oxc writes `{ a: a }` as `{ a }`, which is not ES5.
    const hasNothingToAdd = followsCompiler && !injected && !hasEsbuildOptions(options) && !Object.keys(oxc).length
    if (hasNothingToAdd && isCompiledAlready(this, source, path)) return null
    const compile = needsEsbuild(source, settings, options) ? compileWithEsbuild : compileWithOxc
    const { code, map } = await compile(source, file, settings, options)
    return {
      code: injected + code + (rollupJsx?.importsFor(code) ?? ''),
      map: map ?? { mappings: '' },
      moduleType: settings.jsx === 'preserve' ? 'jsx' : 'js',
    }
  }

  return {
    name: 'web:transpile',
    api: { isCompiler: true } satisfies Offers,
    async options({ jsx, plugins }) {
      rollupJsx = translateRollupJsx(jsx, options, isServing)
      if (rollupJsx) filter.id.include = SCRIPT_ID
      const listed = await flattenPlugins(plugins as Plugin[])
      followsCompiler = !isServing && hasCompiler(listed)
      // There the bundler finds TypeScript by itself, and a call into JavaScript for each relative import is slow.
      if (!isServing && bundlerOf(this).hasOwnResolver && isOffered(listed, 'resolver')) specifiers.id = HELPER_IMPORT
    },
    buildEnd: explainMissingExport,
    watchChange: (file) => tsconfigs.forgetIfAffectedBy(file),
    resolveId: {
      filter: specifiers,
      handler(specifier, importer) {
        if (HELPER_IMPORT.test(specifier)) return helperId(specifier)
        return importer && isAbsolute(importer) ? resolveTypeScriptImport(specifier, importer) : null
      },
    },
    load: { filter: { id: HELPER_ID }, handler: helperCode },
    transform: {
      filter,
      handler: cacheable(transform, { tsconfig: (_context, path: string) => compilerOptionsOf(path) }),
    },
  }
}
