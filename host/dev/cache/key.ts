import { checksOf } from '../../../shared/bundler/cacheable.ts'
import { installationDigests, ownVersion, toPlainJson } from '../../../shared/cache/digests.ts'
import { featureOf } from '../../../shared/contracts.ts'
import type { Environment } from '../../../shared/types/environment.ts'
import { shortHash } from '../../../shared/utils/hash.ts'
import type { Hook } from '../container/hook-list.ts'

/** Goes up whenever the layout of a pack or a record changes. */
const FORMAT = 4

const optionsOf = ({ plugin }: Hook): string | undefined => toPlainJson(featureOf(plugin)?.options)

export const mayBeCached = (hook: Hook): boolean => Boolean(checksOf(hook.handler) && optionsOf(hook))

/** A digest of all that every record of an environment depends on. `hooks` are its `transform` hooks. */
export function cacheKey({ name, config }: Environment, hooks: Hook[]): string {
  const { root, mode, server } = config
  const parts = [
    [FORMAT, ownVersion(), installationDigests(root)],
    [name, root, mode, process.cwd(), process.env.NODE_ENV, server.hmr === false],
    hooks.map((hook) => [
      hook.plugin.name,
      toPlainJson(Object(hook.plugin.transform).filter),
      mayBeCached(hook) && optionsOf(hook),
    ]),
  ]
  return shortHash(JSON.stringify(parts), 16)
}
