import { dirname } from 'node:path'
import type { InputOptions, NormalizedOutputOptions, OutputBundle, RollupFsModule } from 'rollup'
import { bundlerOf } from '../../shared/bundler/bundler.ts'
import { trackingOutputs } from '../../shared/bundler/outputs.ts'
import { outputFolder } from '../../shared/files/output-url.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { problem } from '../../shared/utils/errors.ts'
import { resolvePath } from '../../shared/utils/paths.ts'

/** Rollup before 4.44 shows no plugin its writes, and an output whose write has failed never reports back. */
const MAX_WAIT_MS = 5000

const outputStopped = (): Error =>
  problem({
    code: 'OUTPUT_STOPPED',
    cause: 'This output was stopped, because the bundle was closed before it was written.',
    remedy: 'Mend the error of the output that failed, or wait for every write() before close().',
  })

/** The file system of one build, whose writes can be stopped. */
interface StoppableWrites {
  fs: RollupFsModule
  /** Refuses these paths from now on, and waits for the writes that have begun. */
  stop(paths: string[]): Promise<unknown>
}

function stoppableWrites(fs: RollupFsModule): StoppableWrites {
  const running = new Set<Promise<unknown>>()
  let refused = new Set<string>()
  const stoppable =
    <Rest extends unknown[], Result>(write: (path: string, ...rest: Rest) => Promise<Result>) =>
    async (path: string, ...rest: Rest): Promise<Result> => {
      if (refused.size && refused.has(resolvePath(String(path)))) throw outputStopped()
      const writing = write.call(fs, path, ...rest)
      running.add(writing)
      try {
        return await writing
      } finally {
        running.delete(writing)
      }
    }
  const writes = { mkdir: stoppable(fs.mkdir), writeFile: stoppable(fs.writeFile) }
  return {
    fs: Object.assign(Object.create(Object.getPrototypeOf(fs)), fs, writes),
    stop(paths) {
      refused = new Set(paths.map((path) => resolvePath(path)))
      return Promise.allSettled(running)
    },
  }
}

/** The files of an output, and the folders that Rollup makes for them. */
const pathsOf = ([output, bundle]: [NormalizedOutputOptions, OutputBundle]): string[] =>
  Object.values(bundle)
    .map(({ fileName }) => resolvePath(outputFolder(output), fileName))
    .flatMap((file) => [file, dirname(file)])

/**
 * Rollup writes outputs in parallel, and closes the bundle at the first error. This stops the other outputs, which
 * would otherwise be written over what has just been brought back. It belongs ahead of the plugins that change files.
 */
export function stopLateOutputs(): Plugin {
  const pending = new Set<object>()
  const writing = new Map<NormalizedOutputOptions, OutputBundle>()
  const stopped = new WeakSet<object>()
  let writes: StoppableWrites | undefined
  let areParallel = false
  let onAllWritten: (() => void) | undefined

  function refuseIfStopped(output: object): void {
    if (stopped.has(output)) throw outputStopped()
  }

  function forget(): void {
    pending.clear()
    writing.clear()
    areParallel = false
  }

  async function waitForOutputs(): Promise<void> {
    let timer: NodeJS.Timeout | undefined
    await new Promise<void>((resolve) => {
      onAllWritten = resolve
      // This timer keeps the process alive: Rollup reports an error if it exits during a hook.
      timer = setTimeout(resolve, MAX_WAIT_MS)
    })
    clearTimeout(timer)
  }

  async function stopPending(): Promise<void> {
    for (const output of pending) stopped.add(output)
    if (writing.size) await (writes ? writes.stop([...writing].flatMap(pathsOf)) : waitForOutputs())
  }

  const plugin: Plugin = {
    name: 'web:out-dir-late-outputs',
    options: {
      // By now the build has a file system: the config's, or the one that writes atomically.
      order: 'post',
      handler(input: InputOptions) {
        writes = bundlerOf(this).takesFileSystem && input.fs ? stoppableWrites(input.fs) : undefined
        return writes ? { ...input, fs: writes.fs } : null
      },
    },
    buildStart: forget,
    renderStart: {
      order: 'pre',
      handler() {
        areParallel ||= pending.size > 1 && bundlerOf(this).writesOutputsInParallel
      },
    },
    generateBundle: {
      order: 'post',
      handler(output, bundle, isWrite) {
        if (!isWrite) return
        refuseIfStopped(output)
        writing.set(output, bundle)
      },
    },
    writeBundle: {
      order: 'pre',
      sequential: true,
      handler(output) {
        writing.delete(output)
        if (!writing.size) onAllWritten?.()
        refuseIfStopped(output)
      },
    },
    closeBundle: {
      order: 'pre',
      sequential: true,
      async handler() {
        if (areParallel) await stopPending()
        forget()
      },
    },
  }
  return trackingOutputs(pending, plugin)
}
