/** Compiling a script that is no module of a build, for plugins that call `transformWithOxc` or `transformWithEsbuild`. */
import { dirname, extname } from 'node:path'
import type * as Esbuild from 'esbuild'
import type * as Oxc from 'oxc-transform'
import type { SourceMap } from 'rollup'
import { pathOf } from '../../shared/bundler/ids.ts'
import { Tsconfigs, type CompilerOptions } from '../../shared/resolver/tsconfigs.ts'
import type { FileWatcher, ResolvedConfig } from '../../shared/types/index.ts'
import { codeFrame } from '../../shared/utils/errors.ts'
import { withDefaults } from '../../shared/utils/merge-config.ts'
import { withoutUndefined } from '../../shared/utils/objects.ts'
import { resolvePath, stampOf } from '../../shared/utils/paths.ts'
import { chainMaps } from '../../shared/utils/source-maps.ts'
import { settingsFor, type Language } from './settings.ts'
import { esbuild } from './with-esbuild.ts'
import { loadOxc, oxcOptions, syntaxProblem, withHelperDefaults } from './with-oxc.ts'

export interface OxcTransformOptions extends Oxc.TransformOptions {
  /** Compiler options in place of the file's tsconfig, or `false` for none. */
  tsconfig?: boolean | { compilerOptions?: object }
}

export type OxcTransformResult = Omit<Oxc.TransformResult, 'errors'> & {
  warnings: Oxc.OxcError[]
  tsconfigFilePaths: string[]
}

/** By folder. No watcher tells of changes here, so each use checks the files that were looked for. */
const known = new Map<string, { tsconfigs: Tsconfigs; stamps: Map<string, string> }>()

function tsconfigOf(id: string, config?: ResolvedConfig, watcher?: FileWatcher): [CompilerOptions, string[]] {
  const file = resolvePath(pathOf(id).replaceAll('\0', ''))
  const forced = config?.tsconfig && resolvePath(config.root, config.tsconfig)
  const key = forced || dirname(file)
  let entry = known.get(key)
  if (!entry || [...entry.stamps].some(([path, stamp]) => stampOf(path) !== stamp)) {
    const stamps = new Map<string, string>()
    entry = { stamps, tsconfigs: new Tsconfigs(forced, (path) => void stamps.set(path, stampOf(path))) }
    known.set(key, entry)
  }
  const options = entry.tsconfigs.optionsFor(file)
  const files = [...entry.tsconfigs.files]
  if (files.length) watcher?.add(files)
  return [options, files]
}

/** A query may end in the extension, as in `App.vue?vue&lang.ts`. */
const languageOf = (id: string): string =>
  extname(/\.\w+$/.test(id) ? id : pathOf(id))
    .slice(1)
    .replace(/^[cm](?=[jt]s$)/, '')

export async function transformWithOxc(
  code: string,
  filename: string,
  options?: OxcTransformOptions,
  inMap?: object,
  config?: ResolvedConfig,
  watcher?: FileWatcher,
): Promise<OxcTransformResult> {
  const { tsconfig = true, ...given } = withoutUndefined(options)
  const named = given.lang ?? languageOf(filename)
  const language = (/^(?:[jt]sx?|dts)$/.test(named) ? named : 'js') as Language
  const [compiler, tsconfigFilePaths] =
    tsconfig === true && language.startsWith('ts')
      ? tsconfigOf(filename, config, watcher)
      : [(Object(tsconfig).compilerOptions ?? {}) as CompilerOptions, []]
  const stated = { oxc: { jsx: given.jsx ?? (compiler.jsx === 'preserve' ? compiler.jsx : undefined) } }
  // Vite reads a tsconfig without a target as TypeScript 5 does.
  const withTarget: CompilerOptions = tsconfigFilePaths.length ? { target: 'es5', ...compiler } : compiler
  const defaults = oxcOptions(settingsFor(language, stated, withTarget), {})
  const { errors, ...result } = (await loadOxc()).transformSync(filename, code, withDefaults(defaults, given))
  const failures = errors.filter(({ severity }) => (severity as string) === 'Error')
  if (failures.length) {
    const problems = failures.map((error) => syntaxProblem(error, code, filename))
    throw Object.assign(syntaxProblem(failures[0], code, filename), { errors: problems })
  }
  if (inMap && result.map) result.map = chainMaps([inMap, result.map]) as Oxc.SourceMap
  return { ...result, code: withHelperDefaults(result), warnings: errors, tsconfigFilePaths }
}

/** The compiler options that esbuild's own options replace. */
const REPLACED = ['jsx', 'jsxFactory', 'jsxFragment', 'jsxImportSource'] as const

function tsconfigForEsbuild(fromFile: CompilerOptions, options: Esbuild.TransformOptions): Esbuild.TsconfigRaw {
  const raw = options.tsconfigRaw as Esbuild.TsconfigRaw | undefined
  const compilerOptions: Record<string, unknown> = { ...fromFile, ...raw?.compilerOptions }
  // TypeScript's default, where esbuild's is the opposite.
  if (compilerOptions.target === undefined) compilerOptions.useDefineForClassFields ??= false
  if (fromFile.jsx === 'preserve' && !raw?.compilerOptions?.jsx) delete compilerOptions.jsx
  for (const name of REPLACED) if (options[name]) delete compilerOptions[name.replace('Fragment', 'FragmentFactory')]
  return { ...raw, compilerOptions }
}

export async function transformWithEsbuild(
  code: string,
  filename: string,
  options: Esbuild.TransformOptions = {},
  inMap?: object,
  config?: ResolvedConfig,
  watcher?: FileWatcher,
  _ignoreEsbuildWarning?: boolean,
): Promise<Omit<Esbuild.TransformResult, 'map'> & { map: SourceMap }> {
  // Plugins pass on the config's `esbuild`, which has these too.
  const { include: _a, exclude: _b, jsxInject: _c, ...given } = options as Record<string, unknown>
  const loader = options.loader ?? ((languageOf(filename) || 'js') as Esbuild.Loader)
  const tsconfigRaw =
    typeof options.tsconfigRaw === 'string'
      ? options.tsconfigRaw
      : tsconfigForEsbuild(loader.startsWith('ts') ? tsconfigOf(filename, config, watcher)[0] : {}, options)
  try {
    const result = await esbuild().transform(code, {
      sourcemap: true,
      sourcefile: filename,
      ...given,
      loader,
      tsconfigRaw,
    })
    const map = result.map ? chainMaps(inMap ? [inMap, result.map] : [result.map]) : { mappings: '' }
    return { ...result, map: map as unknown as SourceMap }
  } catch (error) {
    const loc = (error as Esbuild.TransformFailure).errors?.[0]?.location
    throw loc ? Object.assign(error as Error, { loc, frame: codeFrame(code, loc) }) : error
  }
}
