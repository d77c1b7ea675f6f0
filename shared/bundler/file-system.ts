/** The file system that a build gets as Rollup's option `fs`, if its config names none. */
import { readFileSync } from 'node:fs'
import type { RollupFsModule } from 'rollup'
import { once } from '../utils/lazy.ts'

export const fileSystem = once((): RollupFsModule => {
  const fs = process.getBuiltinModule('node:fs/promises')
  // Without its generators, at which rollup-plugin-typescript2 fails when it hashes the options.
  const functions = Object.entries(fs).filter(([name]) => !['default', 'glob', 'watch'].includes(name))
  // Rollup reads every module again in every rebuild, and Node takes four trips through the thread pool for each.
  const readFile: (...all: Parameters<typeof fs.readFile>) => Promise<string | Buffer> = async (path, options) =>
    typeof path === 'string' && !(options as { signal?: AbortSignal })?.signal
      ? readFileSync(path, options as BufferEncoding)
      : fs.readFile(path, options)
  return { ...Object.fromEntries(functions), readFile } as unknown as RollupFsModule
})
