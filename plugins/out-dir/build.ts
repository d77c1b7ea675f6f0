import type { PluginContext } from 'rollup'
import { outputFolder } from '../../shared/files/output-url.ts'
import { findPublicFile } from '../../shared/files/public-files.ts'
import { outputKey } from '../../shared/output-key.ts'
import { isInside, resolvePath } from '../../shared/paths.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { checkFolder, realFolder, shouldEmpty, type Places } from './guard.ts'
import type { Journal } from './journal.ts'
import { clearWay, listFiles, removeUntouched, type Listing } from './leftovers.ts'

export interface OutDirOptions extends Places {
  /** Whether the public folder's files are part of the output. */
  copiesPublicDir: boolean
  /** Remove what earlier builds left. Default: only inside the root. */
  empty?: boolean | null
  /** The output folders of other environments, which stay if they lie inside this one. */
  otherFolders: string[]
  /** How many outputs a build is expected to write. */
  outputs: number
}

export function outDirBuild(options: OutDirOptions, journal: Journal): Plugin {
  /** By output folder, what was there before the build. */
  const leftovers = new Map<string, Listing>()
  /** By output, the files that it wrote last. */
  const claims = new Map<string, string[]>()
  const warned = new Set<string>()
  let unfinished = 0
  let written = 0
  journal.onUndo(() => leftovers.clear())

  function listLeftovers(context: PluginContext, folder: string): Listing {
    const warn = (warning: Error): void => {
      if (!warned.has(warning.message)) context.warn(warning)
      warned.add(warning.message)
    }
    checkFolder(folder, options, warn)
    if (!shouldEmpty(folder, options, context, warn)) return new Map()
    const others = options.otherFolders.map(realFolder).filter((other) => other !== folder && isInside(folder, other))
    return listFiles(folder, others)
  }

  /** Only when every output is on disk, so that a build that fails takes nothing away. */
  function removeLeftovers(): void {
    if (unfinished || !written) return
    const claimed = new Set([...claims.values()].flat())
    for (const [folder, listing] of leftovers) {
      const isPublic = (file: string): boolean =>
        options.copiesPublicDir && Boolean(findPublicFile(file.slice(folder.length), options))
      removeUntouched(listing, journal, (file) => claimed.has(file) || isPublic(file))
    }
    leftovers.clear()
    written = 0
  }

  return {
    name: 'web:out-dir',
    buildStart() {
      unfinished = 0
    },
    buildEnd(error) {
      if (error) written = 0
    },
    renderStart: {
      order: 'pre',
      sequential: true,
      handler({ dir }) {
        unfinished++
        // With `output.file`, the folder is not the build's own.
        const folder = dir && realFolder(dir)
        if (folder && !leftovers.has(folder)) leftovers.set(folder, listLeftovers(this, folder))
      },
    },
    generateBundle: {
      order: 'post',
      handler({ dir }, bundle, isWrite) {
        if (!isWrite) unfinished--
        else if (dir)
          clearWay(realFolder(dir), Object.keys(bundle), leftovers.get(realFolder(dir)) ?? new Map(), journal)
      },
    },
    writeBundle: {
      order: 'pre',
      sequential: true,
      handler(output, bundle) {
        const folder = realFolder(outputFolder(output))
        claims.set(
          outputKey(output),
          Object.keys(bundle).map((fileName) => resolvePath(folder, fileName)),
        )
        unfinished--
        if (++written >= options.outputs) removeLeftovers()
      },
    },
    closeBundle: { order: 'pre', sequential: true, handler: removeLeftovers },
  }
}
