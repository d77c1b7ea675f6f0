import { builtinModules } from 'node:module'
import type { ResolveIdHook } from 'rollup'
import type { RulesFor } from '../utils/check-options.ts'

export interface Alias {
  /** A specifier, which also matches its subpaths, or a pattern. */
  find: string | RegExp
  /** What it stands for. A file path must be absolute. */
  replacement: string
  /** Resolves the replaced specifier, in place of the plugins. */
  customResolver?: ResolveIdHook | { resolveId: ResolveIdHook }
}

export type AliasOptions = readonly Alias[] | Record<string, string>

/** How one environment resolves imports. */
export interface EnvironmentResolveOptions {
  /** The conditions of package `exports` that apply. `'development|production'` stands for the one in force. */
  conditions?: string[]
  /** The conditions for packages that a server leaves to Node. */
  externalConditions?: string[]
  /** The package.json fields that name a package's entry, in order. */
  mainFields?: string[]
  /** The extensions that an import may leave out. */
  extensions?: string[]
  /** Packages that always resolve from the root, so that there is one copy. */
  dedupe?: string[]
  /** Know a file by the path that it was reached through, not by its real path. */
  preserveSymlinks?: boolean
  /** Apply `paths` from the nearest tsconfig. Default: `true`. */
  tsconfigPaths?: boolean
  /** Packages that a server leaves to Node, or `true` for linked ones too. */
  external?: string[] | true
  /** Packages that a server compiles, or `true` for all. */
  noExternal?: string | RegExp | (string | RegExp)[] | true
  /** Modules that the runtime has itself. */
  builtins?: (string | RegExp)[]
}

export interface ResolveOptions extends EnvironmentResolveOptions {
  /** Specifiers that stand for others. */
  alias?: AliasOptions
}

export interface ResolvedResolveOptions extends Required<EnvironmentResolveOptions> {
  alias: Alias[]
}

/** The conditions of `exports` that code for browsers is resolved with. */
export const defaultClientConditions: readonly string[] = ['module', 'browser', 'development|production']
/** The conditions of `exports` that code for servers is resolved with. */
export const defaultServerConditions: readonly string[] = ['module', 'node', 'development|production']
/** The conditions for the packages that a server leaves to Node. */
export const defaultExternalConditions: readonly string[] = ['node', 'module-sync']
/** The fields of package.json that name the entry for browsers. */
export const defaultClientMainFields: readonly string[] = ['browser', 'module', 'jsnext:main', 'jsnext']
/** The fields of package.json that name the entry for servers. */
export const defaultServerMainFields: readonly string[] = ['module', 'jsnext:main', 'jsnext']

export const resolveDefaults = (runsInNode: boolean): Required<EnvironmentResolveOptions> => ({
  conditions: [...(runsInNode ? defaultServerConditions : defaultClientConditions)],
  mainFields: [...(runsInNode ? defaultServerMainFields : defaultClientMainFields)],
  externalConditions: [...defaultExternalConditions],
  extensions: ['.mjs', '.js', '.mts', '.ts', '.jsx', '.tsx', '.json'],
  dedupe: [],
  preserveSymlinks: false,
  tsconfigPaths: true,
  external: [],
  noExternal: [],
  builtins: runsInNode ? [...builtinModules, /^node:/, /^bun:/] : [],
})

export const RESOLVE_RULES: RulesFor<ResolveOptions> = {
  alias: 'array|object',
  conditions: 'array',
  externalConditions: 'array',
  mainFields: 'array',
  extensions: 'array',
  dedupe: 'array',
  preserveSymlinks: 'boolean',
  tsconfigPaths: 'boolean',
  external: 'array|boolean',
  noExternal: 'string|regexp|array|boolean',
  builtins: 'array',
}
