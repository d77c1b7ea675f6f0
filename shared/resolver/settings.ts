import { existsSync, realpathSync } from 'node:fs'
import type { Consumer, FeatureOptions } from '../bundler/common-options.ts'
import { aliasList } from '../utils/merge-config.ts'
import { withoutUndefined } from '../utils/objects.ts'
import { resolvePath, toPosix } from '../utils/paths.ts'
import { resolveDefaults, type ResolvedResolveOptions, type ResolveOptions } from './options.ts'

/** `include` and `exclude` choose the files that may be CommonJS. */
export interface ResolvePluginOptions extends FeatureOptions, ResolveOptions {
  /** Which half of the condition `'development|production'` applies. Default: unless `NODE_ENV` says otherwise. */
  production?: boolean
  /** `false` leaves CommonJS to another plugin. Default: `true`. */
  commonjs?: boolean
}

export interface ResolveSettings extends ResolvedResolveOptions, FeatureOptions {
  root: string
  consumer: Consumer
  commonjs: boolean
  /** Whether the code runs where `node:module` can give it a real `require`. */
  runsInNode: boolean
  /** Whether the runtime looks for an external package from its importer, as a module runner does. */
  loadsFromImporter?: boolean
}

/** Module ids are real paths, and must lie below the root. */
export function resolveRoot(given: string | undefined, preserveSymlinks?: boolean): string {
  const root = resolvePath(given ?? '.')
  return preserveSymlinks || !existsSync(root) ? root : toPosix(realpathSync(root))
}

export function resolveSettings(options: ResolvePluginOptions): ResolveSettings {
  const { consumer = 'client', commonjs = true } = options
  const { production = (process.env.NODE_ENV || 'production') === 'production' } = options
  const given = { ...resolveDefaults(consumer === 'server'), ...withoutUndefined(options) }
  const inForce = production ? 'production' : 'development'
  return {
    ...given,
    root: resolveRoot(options.root, given.preserveSymlinks),
    consumer,
    commonjs,
    alias: aliasList(options.alias),
    conditions: given.conditions.map((name) => (name === 'development|production' ? inForce : name)),
    runsInNode: consumer === 'server' && matchesAny(given.builtins, 'node:module'),
  }
}

export const matchesAny = (patterns: readonly (string | RegExp)[], text: string): boolean =>
  patterns.some((pattern) => (typeof pattern === 'string' ? pattern === text : text.search(pattern) >= 0))
