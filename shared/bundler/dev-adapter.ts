import { featureOf, type Feature } from '../contracts.ts'
import type { Plugin } from '../types/plugin.ts'
import { assertOptions } from '../utils/check-options.ts'
import { problem } from '../utils/errors.ts'
import { toArray } from '../utils/objects.ts'
import { wrapHook } from './hooks.ts'

interface AdapterTraits {
  /** What the adapter writes runs only with a dev server, so a build stops. Other adapters get a warning. */
  needsServer?: boolean
}

const featureIn = (made: Plugin | Plugin[]): Feature => featureOf(toArray<Plugin>(made)[0])!

/** Has a plugin call `complain` in a build. A dev server resolves a config first, and a bare bundler does not. */
function noticeBuilds(plugin: Plugin, complain: (warn: (message: string) => void) => void): void {
  let hasConfig = false
  plugin.configResolved = wrapHook(plugin.configResolved, (next, config) => {
    if (config.command === 'build') complain((message) => config.logger.warnOnce(message))
    hasConfig = true
    return next(config)
  })
  plugin.buildStart = wrapHook(plugin.buildStart, function (next, input) {
    if (!hasConfig) complain((message) => this.warn({ code: 'DEV_ADAPTER_IN_BUILD', message }))
    return next(input)
  })
}

/** Makes a feature's `…Dev` export, which gives its dev adapter alone and takes the same options. */
export function defineAdapter<Options extends object, Made extends Plugin | Plugin[]>(
  create: (options?: Options) => Plugin | Plugin[],
  { needsServer }: AdapterTraits = {},
): (options?: Options) => Made {
  return (options = {} as Options) => {
    const { name: id, rules } = featureIn(create())
    const name = id.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase())
    assertOptions(`${name}Dev()`, options, rules)
    const parts = featureIn(create(options)).dev()
    noticeBuilds(parts[0], (warn) => {
      const fault = problem({
        code: 'DEV_ADAPTER_IN_BUILD',
        cause: `${name}Dev() is for the dev server, but it is among the plugins of a build.`,
        remedy: `List ${name}() in its place. The dev server swaps in the adapter by itself.`,
      })
      if (needsServer) throw fault
      warn(fault.message)
    })
    return (parts.length === 1 ? parts[0] : parts) as Made
  }
}
