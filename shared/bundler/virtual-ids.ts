import type { Plugin } from '../types/plugin.ts'
import { isPlainObject, toArray } from '../utils/objects.ts'
import { toPosix } from '../utils/paths.ts'
import { ID_PARAMETER, wrapHook } from './hooks.ts'

interface FilteredHook {
  filter: { id?: unknown; code?: unknown }
  handler: (...parameters: any[]) => unknown
}

const isRegExp = (pattern: unknown): pattern is RegExp => pattern instanceof RegExp

/** Moves an id filter of regular expressions into its handler. The hook itself changes, since its plugin gets copied. */
function filterInHandler(hook: FilteredHook, idParameter: number): void {
  const { filter, handler } = hook
  const { include, exclude } = isPlainObject(filter.id) ? filter.id : { include: filter.id, exclude: [] }
  const [wanted, unwanted] = [toArray(include), toArray(exclude)]
  if (!wanted.every(isRegExp) || !unwanted.every(isRegExp)) return
  hook.filter = { code: filter.code }
  hook.handler = function (...parameters) {
    const id = toPosix(parameters.at(-1)?.rawId ?? parameters[idParameter])
    const matches = (pattern: RegExp): boolean => id.search(pattern) >= 0
    return !unwanted.some(matches) && (!wanted.length || wanted.some(matches)) ? handler.apply(this, parameters) : null
  }
}

/**
 * Rollup 5 lets no id with a `\0` through an id filter, not even through one that only excludes. A feature has to see
 * its own helpers and other plugins' virtual modules, so there its hooks test the ids themselves.
 */
export function admitVirtualIds(parts: Plugin[]): void {
  const filtered = (): [FilteredHook, number][] =>
    parts.flatMap((part) =>
      Object.entries(ID_PARAMETER).flatMap(([name, parameter]): [FilteredHook, number][] => {
        const hook = part[name as keyof typeof ID_PARAMETER] as Partial<FilteredHook> | undefined
        return hook?.filter?.id ? [[hook as FilteredHook, parameter]] : []
      }),
    )
  if (!filtered().length) return
  parts[0].buildStart = wrapHook(parts[0].buildStart, function (next, input) {
    if (Number.parseInt(this.meta.rollupVersion) >= 5) for (const hook of filtered()) filterInHandler(...hook)
    return next(input)
  })
}
