import { builtinModules } from 'node:module'
import type { InputOptions } from 'rollup'
import { escapeRegExp } from '../../shared/escape.ts'
import { flattenPlugins } from '../../shared/hooks.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { COMMONJS_PLUGIN } from './commonjs/plugin.ts'
import { answer, requestOf } from './hooks.ts'
import { nativeOptions } from './locator.ts'
import type { Resolver } from './resolver.ts'
import type { ResolveSettings } from './settings.ts'
import { BARE_SPECIFIER, REMOTE_URL } from './specifiers.ts'
import { STAND_IN } from './stand-ins.ts'

const matches = (kind: 'id' | 'importerId', pattern: RegExp): object => ({ kind, pattern, params: { cleanUrl: false } })

/** The imports that Rolldown's resolver would treat in another way than ours, as one of its filter expressions. */
function specialImports({ consumer, dedupe, builtins, tsconfigPaths }: ResolveSettings): object[] {
  const names = [...builtinModules, ...dedupe, ...builtins.filter((name) => typeof name === 'string')]
  const patterns = [
    /^(?:\/|file:|node:)|.[?#]/,
    REMOTE_URL,
    STAND_IN,
    new RegExp(`^(?:${names.map(escapeRegExp).join('|')})(?:$|/)`),
    ...builtins.filter((name) => typeof name !== 'string'),
    ...(consumer === 'server' || !tsconfigPaths ? [BARE_SPECIFIER] : []),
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
