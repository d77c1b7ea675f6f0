/** What the resolver's plugins for Rollup, for Rolldown and for the dev server have in common. */
import type { CustomPluginOptions, PartialResolvedId, PluginContext } from 'rollup'
import { pathOf } from '../../shared/bundler/ids.ts'
import type { OrderTraits } from '../../shared/contracts.ts'
import { missingBuiltin } from '../../shared/resolver/messages.ts'
import type { Resolution, ResolveRequest } from '../../shared/resolver/resolver.ts'
import type { ResolveSettings } from '../../shared/resolver/settings.ts'
import { STUB_ID } from '../../shared/resolver/stubs.ts'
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
  const isPageScript = importer !== undefined && pathOf(importer).endsWith('.html')
  return { id, external, moduleSideEffects: isPageScript || moduleSideEffects }
}
