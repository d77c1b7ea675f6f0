import type { FunctionPluginHooks } from 'rollup'
import { isPackageMain, missingPlatform, signOfNode } from '../../shared/bundler/platform.ts'
import { isInNodeModules, toPosix } from '../../shared/utils/paths.ts'
import type { EnvOptions } from './options.ts'
import { keepsProcessEnv } from './values.ts'

const READ = /\bprocess\.env\b(?:\.[\w$]+)?/g
const ONLY_IN_NODE = /\bprocess\.(?:argv|chdir|cwd|execPath|exit|exitCode|stdin|stdout|stderr)\b/

interface Tracker {
  note(code: string, id: string): void
  warn: FunctionPluginHooks['generateBundle']
}

/** In a build for browsers `process.env` is empty. This warns of that if the output is plainly a program for Node. */
export function trackLostVariables(options: EnvOptions): Tracker {
  const { define = {}, platform, root } = options
  const isExpected = keepsProcessEnv(options) || platform || 'process.env' in define
  const readers = new Map<string, { name: string; otherUse?: string }>()

  return {
    note(code, id) {
      if (isExpected) return
      const name = code.match(READ)?.find((read) => read !== 'process.env.NODE_ENV' && !(read in define))
      const isUnguarded = name && !isInNodeModules(toPosix(id)) && !code.includes('typeof process')
      if (name) readers.set(id, { name, otherUse: isUnguarded ? ONLY_IN_NODE.exec(code)?.[0] : undefined })
      else readers.delete(id)
    },
    warn(output, bundle) {
      for (const chunk of readers.size ? Object.values(bundle) : []) {
        if (chunk.type !== 'chunk') continue
        const found = chunk.moduleIds.flatMap((id) => readers.get(id) ?? [])
        if (!found.length) continue
        const { name, otherUse } = found.find((reader) => reader.otherUse) ?? found.at(-1)!
        const sign =
          signOfNode(chunk, output, root) ??
          (output.format === 'es' && isPackageMain(chunk, output, root)
            ? 'is the "main" of package.json'
            : undefined) ??
          (output.format === 'cjs' ? 'is CommonJS' : otherUse && `uses ${otherUse}`)
        const effect = `${name} has become ${name === 'process.env' ? 'an empty object' : 'undefined'}`
        const forLibrary = chunk.exports.length ? 'A library leaves it to its users with keepProcessEnv: true.' : ''
        if (sign) return this.warn(missingPlatform(chunk, sign, effect, forLibrary))
      }
    },
  }
}
