/** The helpers that plugins import from `vite`. Each loads its library when it is first called. */
import { dirname } from 'node:path'
import type { ExistingRawSourceMap, RollupError } from 'rollup'
import { publicPrefixes } from '../../plugins/env/load-env.ts'
import type * as transforms from '../../plugins/transpile/standalone.ts'
import type { FilterPattern } from '../../shared/bundler/common-options.ts'
import { CSS_EXTENSIONS, pathOf } from '../../shared/bundler/ids.ts'
import { FS_PREFIX } from '../../shared/files/dev-url.ts'
import type { AliasOptions } from '../../shared/resolver/options.ts'
import type { DevServer, Environment, Plugin, ResolvedConfig, UserConfig } from '../../shared/types/index.ts'
import { colors } from '../../shared/utils/colors.ts'
import { attempt } from '../../shared/utils/errors.ts'
import { pluginutils } from '../../shared/utils/filter.ts'
import { memoize } from '../../shared/utils/lazy.ts'
import { aliasList } from '../../shared/utils/merge-config.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { createFileGate } from '../http/file-gate.ts'
import type { InternalResolveOptions } from './types.ts'

export { LOOPBACK_ORIGINS as defaultAllowedOrigins } from '../../shared/utils/urls.ts'
export { VITE_VERSION as version } from '../../preset/vite-plugins/versions.ts'
export { send, type SendOptions } from '../http/send.ts'
export * from './rolldown.ts'
export type * from './types.ts'

/** As in Vite, a fixed value for plugins that test it. `this.meta.rollupVersion` has the real one. */
export const rollupVersion = '4.23.0'
/** As in Vite, a fixed value for plugins that test it. */
export const esbuildVersion = '0.25.0'

const loadTransforms = (): Promise<typeof transforms> => import('../../plugins/transpile/standalone.ts')

/** Compiles TypeScript and JSX with Oxc, by the options and the file's tsconfig. */
export const transformWithOxc: typeof transforms.transformWithOxc = async (...parameters) =>
  (await loadTransforms()).transformWithOxc(...parameters)

/** Compiles a script with esbuild, by the options and the file's tsconfig. */
export const transformWithEsbuild: typeof transforms.transformWithEsbuild = async (...parameters) =>
  (await loadTransforms()).transformWithEsbuild(...parameters)

/** A test of module ids. Relative globs start from `resolve`, or from the working folder. */
export function createFilter(
  include?: FilterPattern,
  exclude?: FilterPattern,
  options?: { resolve?: string | false | null },
): (id: unknown) => boolean {
  return pluginutils().createFilter(include, exclude, options)
}

const CSS_REQUEST = new RegExp(`\\.(?:${CSS_EXTENSIONS.join('|')})(?:$|\\?)`)

/** Whether an id names a stylesheet, by its extension or by the end of its query: `App.vue?type=style&lang.css`. */
export const isCSSRequest = (request: string): boolean => CSS_REQUEST.test(request)

/** Joins two sets of aliases. Those of `overrides` win. */
export function mergeAlias(base?: AliasOptions, overrides?: AliasOptions): AliasOptions | undefined {
  if (!base || !overrides) return base ?? overrides
  if (!Array.isArray(base) && !Array.isArray(overrides)) return { ...base, ...overrides } as AliasOptions
  return [...aliasList(overrides), ...aliasList(base)].map((alias) =>
    typeof alias.find === 'string' && alias.find.endsWith('/') && alias.replacement.endsWith('/')
      ? { ...alias, find: alias.find.slice(0, -1), replacement: alias.replacement.slice(0, -1) }
      : alias,
  )
}

/** The prefixes of the variables that code may read. An empty one is an error. */
export const resolveEnvPrefix = ({ envPrefix }: UserConfig): string[] => publicPrefixes(envPrefix)

/** Splits plugins by `enforce`: pre, none and post. */
export function sortUserPlugins(plugins: (Plugin | Plugin[])[] | undefined): [Plugin[], Plugin[], Plugin[]] {
  const sorted: [Plugin[], Plugin[], Plugin[]] = [[], [], []]
  for (const plugin of plugins?.flat() ?? []) {
    sorted[plugin.enforce === 'pre' ? 0 : plugin.enforce === 'post' ? 2 : 1].push(plugin)
  }
  return sorted
}

/** Resolves specifiers outside the plugins, with an environment's aliases and conditions. */
export function createIdResolver(
  config: ResolvedConfig,
  options?: Partial<InternalResolveOptions>,
): (
  environment: Pick<Environment, 'config'>,
  id: string,
  importer?: string,
  aliasOnly?: boolean,
) => Promise<string | undefined> {
  const resolverOf = memoize(
    ({ config: { resolve, consumer } }: Pick<Environment, 'config'>) =>
      config.createResolver({ ...resolve, consumer, ...options }),
    new WeakMap(),
  )
  return (environment, id, importer, aliasOnly) => resolverOf(environment)(id, importer, aliasOnly)
}

const gateOf = memoize((config: ResolvedConfig) => createFileGate(config, config.safeModulePaths), new WeakMap())

/** Whether `server.fs` lets a file be read. */
export const isFileLoadingAllowed = (config: ResolvedConfig, file: string): boolean => gateOf(config).allows(file)

/** Like `isFileLoadingAllowed`, for a path that may start with `/@fs/` and have a query. */
export function isFileServingAllowed(config: ResolvedConfig, url: string): boolean
export function isFileServingAllowed(url: string, server: DevServer): boolean
export function isFileServingAllowed(first: ResolvedConfig | string, second: DevServer | string): boolean {
  const [config, url] = typeof first === 'string' ? [(second as DevServer).config, first] : [first, second as string]
  const path = pathOf(url)
  const file = path.startsWith(FS_PREFIX) ? path.slice(FS_PREFIX.length).replace(/^(?![a-z]:)\/*/i, '/') : path
  return isFileLoadingAllowed(config, file)
}

/** Makes the sources of a PostCSS map absolute. One such as `<no source>` becomes a virtual id. */
export async function formatPostcssSourceMap(map: ExistingRawSourceMap, file: string): Promise<ExistingRawSourceMap> {
  const sources = (map.sources as string[]).map((source) => {
    const path = attempt(() => decodeURIComponent(source)) ?? source
    return /^<.*>$/.test(path) ? `\0${path}` : resolvePath(dirname(file), path)
  })
  const { mappings, names, sourcesContent, version } = map
  return { file, mappings, names, sources, sourcesContent, version }
}

const indented = (text: string): string => text.replace(/^/gm, '  ')

/** `lines`, followed by an error's plugin, place, code frame and stack. */
export function buildErrorMessage(error: RollupError, lines: string[] = [], includeStack = true): string {
  const { plugin, id, loc, frame, stack } = error
  const calls = includeStack && stack?.match(/^\s*at .*$/gm)?.join('\n')
  const details = [
    plugin && `  Plugin: ${colors.magenta(plugin)}`,
    id && `  File: ${colors.cyan(id)}${loc ? `:${loc.line}:${loc.column}` : ''}`,
    frame && colors.yellow(indented(frame)),
    calls && indented(calls),
  ]
  return [...lines, ...details.filter(Boolean)].join('\n')
}
