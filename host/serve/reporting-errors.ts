import type { Plugin } from 'rollup'
import { wrapHook } from '../../shared/bundler/hooks.ts'

/** Rollup tells no plugin about an error in one of these. */
const UNREPORTED_HOOKS = ['generateBundle', 'writeBundle'] as const

/** A plugin that behaves like the given one, and also hands the errors of its last hooks to `report`. */
export function reportingErrors(plugin: Plugin, report: (error: unknown) => void): Plugin {
  const names = UNREPORTED_HOOKS.filter((name) => plugin[name])
  if (!names.length) return plugin
  const copy = Object.assign(Object.create(Object.getPrototypeOf(plugin)), plugin)
  for (const name of names) {
    copy[name] = wrapHook<NonNullable<Plugin['generateBundle']>>(plugin[name], async (next, ...parameters) => {
      try {
        return await next(...parameters)
      } catch (error) {
        report(error)
        throw error
      }
    })
  }
  return copy
}
