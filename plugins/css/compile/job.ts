import type { RollupLog } from 'rollup'
import type { FileGlob } from '../../../shared/files/glob.ts'
import type { FileSettings } from '../../../shared/files/settings.ts'
import type { CssPluginOptions } from '../options.ts'
import type { Sheet } from './maps.ts'
import type { StyleResolver } from './resolver.ts'

/** The compiling of one stylesheet: what each step needs, and what the steps gather. */
export interface Job {
  /** The stylesheet's absolute path. A virtual one counts as lying in the root. */
  file: string
  /** The same in every folder and for every use, and different for each style of a component. */
  identity: string
  options: CssPluginOptions
  settings: FileSettings
  resolver: StyleResolver
  dependencies: Set<string>
  /** Files that a PostCSS plugin reads, including those that don't exist yet. */
  globs: FileGlob[]
  warnings: RollupLog[]
  /** Set if a preprocessor finds files without the resolver: the folders that its options add to its search. */
  otherFolders?: string[]
}

/** An error, with the files whose change or creation may fix it. */
export type CompileError = Error & { id?: string; dependencies?: string[] }

export function withDependencies(error: CompileError, files: Iterable<string>): CompileError {
  return Object.assign(error, { dependencies: [...(error.dependencies ?? []), ...files] })
}

/** A name that a CSS module takes from another. `placeholder` stands for it until the two are linked. */
export interface ImportedName {
  placeholder: string
  specifier: string
  name: string
}

export interface ModuleNames {
  exports: Map<string, string>
  /** The exports that are lists of scoped names, not values. */
  classes?: Set<string>
  /** In the order in which their stylesheets apply. */
  imports: ImportedName[]
}

/** A transformer's result. Only a CSS module has names. */
export interface Transformed extends Sheet {
  names?: ModuleNames
}
