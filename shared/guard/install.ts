import type { InputOptions } from 'rollup'
import { flattenPlugins, handlerOf } from '../bundler/hooks.ts'
import { isOffered } from '../contracts.ts'
import type { Plugin } from '../types/plugin.ts'

export async function withGuard(input: InputOptions, configLoadedAt: number): Promise<InputOptions | undefined> {
  const plugins = await flattenPlugins(input.plugins as Plugin[])
  // The preset brings a guard of its own.
  if (isOffered(plugins, 'guard') || isOffered(plugins, 'presetOptions')) return undefined
  const { Guard } = await import('./guard.ts')
  const guard = new Guard({ configLoadedAt })
  guard.noteCache(input.cache)
  return { ...input, plugins: [...plugins, guard.plugin] } as InputOptions
}

/** Has a feature add the guard to its build, as the last plugin: only there does it see every file of an output. */
export function installGuard(parts: Plugin[]): void {
  const calledAt = Date.now()
  const [first] = parts
  const { options } = first
  // Such a plugin may stand in `output.plugins`, where Rollup warns of an `options` hook.
  if (parts.length === 1 && first.writeBundle && !(options || first.buildStart || first.generateBundle)) {
    first.generateBundle = {
      order: 'post',
      async handler(output, bundle, isWrite) {
        if (isWrite) (await import('./guard.ts')).checkIfUnguarded(this, output, bundle)
      },
    }
    return
  }
  first.options = {
    ...(typeof options === 'object' && options),
    async handler(input) {
      const own = options && (await handlerOf(options).call(this, input))
      return (await withGuard(own ?? input, calledAt)) ?? own
    },
  }
}
