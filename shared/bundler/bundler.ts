/**
 * What differs between Rollup and Rolldown. Code asks what the bundler can do, and not which one it is, so that a new
 * version of either changes only this file. The dev server counts as Rollup.
 */
import type { InternalModuleFormat, MinimalPluginContext } from 'rollup'

export interface Bundler {
  /** Its package, and the function there that starts a build. */
  name: 'rollup' | 'rolldown'
  /** It finds packages and converts CommonJS with no plugin, for the `platform` in its options. */
  hasOwnResolver: boolean
  /** It replaces the names in its option `transform.define`. */
  hasOwnDefine: boolean
  /** It lowers syntax for `transform.target`, and minifies for `output.minify`. */
  hasOwnMinifier: boolean
  /** It copies some constants to where they are used, and may then leave their module out of every chunk. */
  inlinesConstants: boolean
  /** It keeps transformed modules between builds, and asks `shouldTransformCachedModule`. */
  cachesModules: boolean
  /** In watch mode, it calls the `options` hook again for each rebuild. */
  rerunsOptionsHook: boolean
  /** `this.addWatchFile` takes a file that does not exist yet. */
  watchesMissingFiles: boolean
  /** `this.getWatchFiles` lists the files of the build. */
  listsWatchedFiles: boolean
  /** One build renders and writes its outputs at the same time. Otherwise each output gets a build of its own. */
  writesOutputsInParallel: boolean
  /** It writes through the file system in its option `fs`. */
  takesFileSystem: boolean
  /** A file that `generateBundle` assigns to the bundle is written, like one that it emits. */
  takesAssignedFiles: boolean
  /** The output options that keep dynamic imports in their importer's chunk. */
  singleChunkOptions: object
}

export const ROLLUP: Bundler = {
  name: 'rollup',
  hasOwnResolver: false,
  hasOwnDefine: false,
  hasOwnMinifier: false,
  inlinesConstants: false,
  cachesModules: true,
  rerunsOptionsHook: true,
  watchesMissingFiles: true,
  listsWatchedFiles: true,
  writesOutputsInParallel: true,
  takesFileSystem: true,
  takesAssignedFiles: true,
  singleChunkOptions: { inlineDynamicImports: true },
}

const ROLLUP_BEFORE_4_44: Bundler = { ...ROLLUP, takesFileSystem: false }

const ROLLDOWN: Bundler = {
  name: 'rolldown',
  hasOwnResolver: true,
  hasOwnDefine: true,
  hasOwnMinifier: true,
  inlinesConstants: true,
  cachesModules: false,
  rerunsOptionsHook: false,
  watchesMissingFiles: false,
  listsWatchedFiles: false,
  writesOutputsInParallel: false,
  takesFileSystem: false,
  takesAssignedFiles: false,
  singleChunkOptions: { codeSplitting: false },
}

function isAtLeast(version: string, wantedMajor: number, wantedMinor: number): boolean {
  const [major, minor] = version.split('.').map(Number)
  return major === wantedMajor ? minor >= wantedMinor : major > wantedMajor
}

/** An older Rollup ignores the filters of hooks, and would give every plugin every module. */
export const isSupportedRollup = (version: string): boolean => isAtLeast(version, 4, 40)

/** The bundler that has called a hook. */
export function bundlerOf({ meta }: Pick<MinimalPluginContext, 'meta'>): Bundler {
  if ('rolldownVersion' in meta) return ROLLDOWN
  return isAtLeast(meta.rollupVersion, 4, 44) ? ROLLUP : ROLLUP_BEFORE_4_44
}

/** The bundler that `build.bundler` names, for code that runs before any hook. It assumes a current version. */
export const bundlerNamed = (name: Bundler['name']): Bundler => (name === 'rolldown' ? ROLLDOWN : ROLLUP)

const FORMAT_ALIASES: Record<string, string> = { esm: 'es', module: 'es', systemjs: 'system', commonjs: 'cjs' }

/** The name that the bundler uses for a format that a config states. */
export const normalizeFormat = (format = 'es'): InternalModuleFormat =>
  (FORMAT_ALIASES[format] ?? format) as InternalModuleFormat
