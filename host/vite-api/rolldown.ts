/**
 * The helpers that Vite takes from Rolldown, which is optional here. Most work without it, and the others say that they
 * need it. The `@ts-ignore` comments stay in the declarations, where they make a type `any` if Rolldown is absent.
 */
import { createRequire } from 'node:module'
import type { MinifyOptions, MinifyResult } from 'oxc-minify'
import type { HookFilter } from 'rollup'
/** @ts-ignore */
import type * as RolldownPlugins from 'rolldown/plugins'
/** @ts-ignore */
import type * as RolldownUtils from 'rolldown/utils'
import { ownRolldownVersion } from '../../preset/vite-plugins/versions.ts'
import { parseAst as parseWithRollup } from '../../shared/syntax/parse.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { lazyRequire, memoize } from '../../shared/utils/lazy.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { findPeer, missingPeer } from '../../shared/utils/packages.ts'

export type { MinifyOptions, MinifyResult }

/** The version of the installed Rolldown. Without one it is `undefined`, as it was up to Vite 7. */
export const rolldownVersion = ownRolldownVersion() as string

const fromRolldown = memoize((subpath: string): any => {
  const file = findPeer(`rolldown/${subpath}`, process.cwd())
  return file && createRequire(import.meta.url)(file)
})

function needRolldown(subpath: string, neededFor: string): any {
  const exports = fromRolldown(subpath)
  if (!exports) throw missingPeer('rolldown', neededFor)
  return exports
}

/** Parses a script to an ESTree program. Without Rolldown, Rollup's parser does it, which reads no TypeScript. */
export function parseAst(
  code: string,
  options?: RolldownUtils.ParserOptions | null,
  filename?: string,
): RolldownUtils.ESTree.Program {
  const language = options?.lang ?? 'js'
  const parser = language.includes('ts') ? needRolldown('parseAst', 'Parsing TypeScript') : fromRolldown('parseAst')
  return parser
    ? parser.parseAst(code, options, filename)
    : (parseWithRollup(code, { jsx: language === 'jsx' }) as never)
}

/** `parseAst`, with a promise. */
export const parseAstAsync = async (
  code: string,
  options?: RolldownUtils.ParserOptions | null,
  filename?: string,
): Promise<RolldownUtils.ESTree.Program> => parseAst(code, options, filename)

/** Oxc's parser, which also gives comments, imports and exports. It needs Rolldown. */
export const parseSync: typeof RolldownUtils.parseSync = (...parameters) =>
  needRolldown('utils', 'parseSync()').parseSync(...parameters)

/** `parseSync`, with a promise. */
export const parse: typeof RolldownUtils.parse = async (...parameters) =>
  needRolldown('utils', 'parse()').parse(...parameters)

/** Walks a program, and calls the function for each node's type. It needs Rolldown. */
export class Visitor {
  readonly #visitor: RolldownUtils.Visitor

  constructor(visitor: RolldownUtils.VisitorObject) {
    this.#visitor = new (needRolldown('utils', 'Visitor').Visitor)(visitor)
  }

  visit(program: RolldownUtils.ESTree.Program): void {
    this.#visitor.visit(program)
  }
}

/** Rolldown's native plugin that turns `require` of an external module into an import. */
export const esmExternalRequirePlugin: typeof RolldownPlugins.esmExternalRequirePlugin = (options) =>
  needRolldown('plugins', 'esmExternalRequirePlugin()').esmExternalRequirePlugin(options)

const oxcMinify = lazyRequire<typeof import('oxc-minify')>('oxc-minify')

/** Minifies a script with Oxc. Syntax errors are in the result. */
export const minifySync = (filename: string, code: string, options?: MinifyOptions | null): MinifyResult =>
  oxcMinify().minifySync(filename, code, options)

/** `minifySync`, with a promise. */
export const minify = async (filename: string, code: string, options?: MinifyOptions | null): Promise<MinifyResult> =>
  oxcMinify().minify(filename, code, options)

const FILTERED_HOOKS = ['resolveId', 'load', 'transform', 'renderChunk'] as const

type FilterOverride = { [Hook in (typeof FILTERED_HOOKS)[number]]?: HookFilter | object } & {
  /** The plugins that it is for. Default: all. */
  pluginNamePattern?: (string | RegExp)[]
}

/** Replaces the filters of a plugin's hooks, in place. Of several overrides, the first that fits its name counts. */
export function withFilter<Option>(option: Option, overrides: FilterOverride | FilterOverride[]): Option {
  if (!option) return option
  if (option instanceof Promise) return option.then((awaited) => withFilter(awaited, overrides)) as Option
  if (Array.isArray(option)) return option.map((each) => withFilter(each, overrides)) as Option
  const plugin = option as unknown as Plugin & Record<string, any>
  const isNamed = (pattern: string | RegExp): boolean =>
    typeof pattern === 'string' ? pattern === plugin.name : plugin.name.search(pattern) !== -1
  const override = toArray(overrides).find(({ pluginNamePattern }) => pluginNamePattern?.some(isNamed) ?? true)
  for (const name of FILTERED_HOOKS) {
    const [hook, filter] = [plugin[name], override?.[name]]
    if (hook && filter) plugin[name as string] = { ...(typeof hook === 'function' ? { handler: hook } : hook), filter }
  }
  return option
}
