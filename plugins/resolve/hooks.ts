/** What the resolver's plugins for Rollup, for Rolldown and for the dev server have in common. */
import { dirname } from 'node:path'
import type { CustomPluginOptions, PartialResolvedId, PluginContext } from 'rollup'
import { pathOf } from '../../shared/bundler/ids.ts'
import { isEsModuleOnDisk } from '../../shared/commonjs/detect.ts'
import { getsNodeDefault, NODE_DEFAULT_QUERY } from '../../shared/commonjs/interop.ts'
import type { OrderTraits } from '../../shared/contracts.ts'
import { PAGE_FILE } from '../../shared/html/pages.ts'
import { missingBuiltin } from '../../shared/resolver/messages.ts'
import type { Resolution, Resolver, ResolveRequest } from '../../shared/resolver/resolver.ts'
import type { ResolveSettings } from '../../shared/resolver/settings.ts'
import { isRelative } from '../../shared/resolver/specifiers.ts'
import { STUB_ID } from '../../shared/resolver/stubs.ts'
import { isInNodeModules } from '../../shared/utils/paths.ts'
import { needsBuiltin } from './builtins.ts'

/** Every specifier but the virtual modules of others. */
export const ANY_SPECIFIER = [/^[^\0]/, STUB_ID]

export const requestOf = (options: { custom?: CustomPluginOptions; kind?: string }): ResolveRequest => ({
  isRequire: options.kind === 'require-call' || Boolean(options.custom?.['node-resolve']?.isRequire),
})

/**
 * The user's own resolvers go first, as they have options that we cannot read. But a server's build asks ours before
 * node-resolve, to decide which packages stay external.
 */
export const orderTraits = ({ consumer, noExternal }: ResolveSettings): OrderTraits => ({
  yieldsTo: ['alias'],
  resolvesAfter: consumer === 'client' || noExternal === true ? ['node-resolve'] : [],
})

/** Resolves an import, and marks CommonJS whose default export is to be Node's. */
export function resolveImport(
  resolver: Resolver,
  source: string,
  importer: string | undefined,
  request: ResolveRequest,
): Resolution | undefined {
  const found = resolver.resolve(source, importer, request)
  if (!found || !importer || request.isRequire || !resolver.settings.commonjs) return found
  const { id } = found
  if (!isRelative(source) || !isInNodeModules(importer) || !/\.c?js$/.test(id)) return found
  // Where Node takes the file for an ES module, it need not be read.
  if (id.endsWith('.js') && resolver.manifests.moduleManifestOf(dirname(id))) return found
  const file = pathOf(importer)
  const mayBeForNode = !file.endsWith('.js') || resolver.manifests.moduleManifestOf(dirname(file))
  const isMarked = mayBeForNode && getsNodeDefault(source, file) && !isEsModuleOnDisk(id)
  return isMarked ? { ...found, id: id + NODE_DEFAULT_QUERY } : found
}

export type Answer = typeof answer

/** What `resolveId` returns for a resolution. */
export function answer(
  context: PluginContext,
  { id, external, moduleSideEffects, isMissingBuiltin }: Resolution,
  source: string,
  importer: string | undefined,
): PartialResolvedId {
  if (isMissingBuiltin && !needsBuiltin(source, importer)) context.warn(missingBuiltin(source, importer))
  // A page's scripts run, even in a package that declares itself free of side effects.
  const isPageScript = importer !== undefined && PAGE_FILE.test(pathOf(importer))
  return { id, external, moduleSideEffects: isPageScript || moduleSideEffects }
}
