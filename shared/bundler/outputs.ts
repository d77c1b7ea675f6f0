/**
 * Knowing when a build has ended. No hook says so: a config can have several outputs, `writeBundle` comes once for each,
 * nothing reports a write that has failed, and not every caller closes the bundle. So a plugin follows the outputs. The
 * build has succeeded when a write leaves none pending, and has failed if one is still pending in `closeBundle`.
 */
import type { NormalizedOutputOptions, Plugin } from 'rollup'
import { wrapHook } from './hooks.ts'

type OutputHooks = Pick<Plugin, 'renderStart' | 'generateBundle' | 'writeBundle'>

/** Tells the outputs of a config apart, and is the same in each rebuild. Rolldown starts a build for each output. */
export const outputKey = ({ dir, file, format, entryFileNames }: NormalizedOutputOptions): string =>
  [dir ?? file, format, entryFileNames].join('\n')

/**
 * Extends a plugin's hooks, so that `pending` holds each output from the start of its rendering until it is written, or
 * generated if it is not to be written. The set changes just before the plugin's own hook runs, at that hook's `order`.
 */
export function trackingOutputs<Hooks extends OutputHooks>(
  pending: Set<unknown>,
  hooks: Hooks,
  identify: (output: NormalizedOutputOptions) => unknown = (output) => output,
): Hooks {
  const { renderStart = { order: 'pre', handler() {} }, generateBundle, writeBundle }: OutputHooks = hooks
  return {
    ...hooks,
    renderStart: wrapHook(renderStart, (next, output, input) => {
      pending.add(identify(output))
      return next(output, input)
    }),
    generateBundle: wrapHook(generateBundle, (next, output, bundle, isWrite) => {
      if (!isWrite) pending.delete(identify(output))
      return next(output, bundle, isWrite)
    }),
    writeBundle: wrapHook(writeBundle, (next, output, bundle) => {
      pending.delete(identify(output))
      return next(output, bundle)
    }),
  }
}
