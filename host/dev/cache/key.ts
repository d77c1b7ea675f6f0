import { statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { checksOf } from '../../../shared/bundler/cacheable.ts'
import { featureOf } from '../../../shared/contracts.ts'
import type { Environment } from '../../../shared/types/environment.ts'
import { attempt } from '../../../shared/utils/errors.ts'
import { shortHash } from '../../../shared/utils/hash.ts'
import { once } from '../../../shared/utils/lazy.ts'
import { isPlainObject } from '../../../shared/utils/objects.ts'
import type { Hook } from '../container/hook-list.ts'
import { installationDigests } from '../deps/cache.ts'

/** Goes up whenever the layout of a pack or a record changes. */
const FORMAT = 4

/** A value as JSON, or nothing if it holds a function, a class instance or a cycle, which JSON can't represent. */
const toPlainJson = (value: unknown): string | undefined =>
  attempt(() =>
    JSON.stringify([value], (_name, part) => {
      if (part instanceof RegExp) return { regExp: String(part) }
      if (Object(part) === part && !Array.isArray(part) && !isPlainObject(part)) throw new TypeError('Not plain data')
      return part
    }),
  )

const optionsOf = ({ plugin }: Hook): string | undefined => toPlainJson(featureOf(plugin)?.options)

export const mayBeCached = (hook: Hook): boolean => Boolean(checksOf(hook.handler) && optionsOf(hook))

/** Identifies this package's code. The file's time counts too, as a linked checkout changes without a new version. */
export const ownVersion = once((): unknown[] => {
  const { version } = createRequire(import.meta.url)('rollup-preset-web/package.json')
  return [version, statSync(new URL(import.meta.url), { throwIfNoEntry: false })?.mtimeMs]
})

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
