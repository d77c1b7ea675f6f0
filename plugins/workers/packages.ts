/** Lets a worker import packages in a Rollup build that has no `resolve()`. Rolldown can by itself. */
import type { Consumer } from '../../shared/bundler/common-options.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { attempt } from '../../shared/utils/errors.ts'
import { isInNodeModules } from '../../shared/utils/paths.ts'

/** Their types describe the CommonJS builds, in which the function is one `default` further down. */
type Factory = (options: object) => Plugin

export async function packageResolver(consumer: Consumer, root: string): Promise<Plugin> {
  const nodeResolve = (await import('@rollup/plugin-node-resolve')).nodeResolve as Factory
  const isForNode = consumer === 'server'
  const exportConditions = isForNode ? ['node'] : []
  return nodeResolve({ rootDir: root, browser: !isForNode, preferBuiltins: isForNode, exportConditions })
}

export async function commonJsConverter(sourceMap: boolean): Promise<Plugin> {
  const commonjs = (await import('@rollup/plugin-commonjs')).default as unknown as Factory
  return commonjs({ sourceMap })
}

const NODE_ENV = 'process.env.NODE_ENV'

/** Packages count on a bundler for JSON and for `NODE_ENV`. This does what the build's plugins have left undone. */
export const packageConventions = (consumer: Consumer, sourcemap: boolean): Plugin => ({
  name: 'web:worker-packages',
  async transform(code, id) {
    if (!isInNodeModules(id)) return null
    if (id.endsWith('.json')) {
      const data = attempt(() => JSON.parse(code))
      // Another plugin has already made a module of it.
      if (data === undefined) return null
      return { code: (await import('@rollup/pluginutils')).dataToEsm(data), map: { mappings: '' } }
    }
    if (consumer === 'server' || !/\.[cm]?js(?:$|\?)/.test(id) || !code.includes(NODE_ENV)) return null
    const define = { [NODE_ENV]: JSON.stringify(process.env.NODE_ENV || 'production') }
    const result = await (await import('esbuild')).transform(code, { define, sourcefile: id, sourcemap })
    return { code: result.code, map: result.map || null }
  },
})
