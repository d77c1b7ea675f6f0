import { existsSync, readdirSync } from 'node:fs'
import { builtinModules } from 'node:module'
import type { InputOptions } from 'rollup'
import { escapeRegExp } from '../../shared/escape.ts'
import { flattenPlugins } from '../../shared/hooks.ts'
import { resolvePath } from '../../shared/paths.ts'
import { Tsconfigs } from '../../shared/tsconfigs.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { COMMONJS_PLUGIN } from './commonjs/plugin.ts'
import { answer, requestOf } from './hooks.ts'
import { nativeOptions } from './locator.ts'
import type { Resolver } from './resolver.ts'
import type { ResolveSettings } from './settings.ts'
import { BARE_SPECIFIER, REMOTE_URL } from './specifiers.ts'
import { STAND_IN } from './stand-ins.ts'

const NOT_RELATIVE = /^[^.\0]/

const matches = (kind: 'id' | 'importerId', pattern: RegExp): object => ({ kind, pattern, params: { cleanUrl: false } })

/** Rolldown applies `paths` to fewer files than we do, and finds no tsconfig below a folder with `?` or `#` in its name. */
function mappedSpecifiers({ root, tsconfigPaths }: ResolveSettings): RegExp[] {
  if (!tsconfigPaths || /[?#]/.test(root)) return [NOT_RELATIVE]
  try {
    return new Tsconfigs().optionsAround(root).flatMap(({ baseUrl, paths = {} }) => {
      const starts = Object.keys(paths).map((key) => key.split('*')[0])
      if (baseUrl && existsSync(resolvePath(root, baseUrl)))
        starts.push(
          ...readdirSync(resolvePath(root, baseUrl))
            .map((name) => name.split('.')[0])
            .filter(Boolean),
        )
      return starts.map((start) => (start ? new RegExp(`^${escapeRegExp(start)}`) : NOT_RELATIVE))
    })
  } catch {
    return []
  }
}

/** The imports that Rolldown's resolver would treat in another way than ours, as one of its filter expressions. */
function specialImports(settings: ResolveSettings): object[] {
  const { consumer, dedupe, builtins } = settings
  const names = [...builtinModules, ...dedupe, ...builtins.filter((name) => typeof name === 'string')]
  const patterns = [
    /^(?:\/|file:|node:)|.[?#]|\*$/,
    REMOTE_URL,
    STAND_IN,
    new RegExp(`^(?:${names.map(escapeRegExp).join('|')})(?:$|/)`),
    ...builtins.filter((name) => typeof name !== 'string'),
    ...(consumer === 'server' ? [NOT_RELATIVE] : mappedSpecifiers(settings)),
  ]
  // An import of one package by another may be of an optional peer.
  const betweenPackages = { kind: 'and', args: [matches('id', BARE_SPECIFIER), matches('importerId', /node_modules/)] }
  const args = [...patterns.map((pattern) => matches('id', pattern)), betweenPackages]
  return [{ kind: 'include', expr: { kind: 'or', args } }]
}

/** Hands ordinary imports and CommonJS to Rolldown, which needs no call into JavaScript for them. */
export async function withNativeResolver(
  options: InputOptions,
  own: Plugin,
  resolver: Resolver,
): Promise<InputOptions> {
  const { settings } = resolver
  const stated = options as { resolve?: object; platform?: string; experimental?: object }
  const narrowed: Plugin = {
    ...own,
    options: undefined,
    resolveId: {
      filter: specialImports(settings) as never,
      handler(source, importer, hookOptions) {
        const found = resolver.resolve(source, importer, requestOf(hookOptions))
        return found && answer(this, found, source, importer)
      },
    },
  }
  const plugins = (await flattenPlugins(options.plugins as Plugin[]))
    .filter(({ name }) => name !== COMMONJS_PLUGIN)
    .map((plugin) => (plugin.name === own.name ? narrowed : plugin))
  return {
    ...options,
    plugins,
    platform: stated.platform ?? (settings.runsInNode ? 'node' : 'browser'),
    resolve: { ...nativeOptions(settings), ...stated.resolve },
    experimental: { lazyBarrel: true, ...stated.experimental },
  } as InputOptions
}
