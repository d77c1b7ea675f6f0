import type { PluginContext } from 'rollup'
import { isFile, isInside, resolvePath } from '../../shared/paths.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { checkFolder, realPath, shouldEmpty, type Places } from './guard.ts'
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

/** What one build has done so far. */
interface Progress {
  /** By output folder, the files that were there before and that no output has claimed. */
  leftovers: Map<string, Listing>
  claimed: Set<string>
  started: number
  written: number
}

const noProgress = (): Progress => ({ leftovers: new Map(), claimed: new Set(), started: 0, written: 0 })

export function outDirBuild(options: OutDirOptions): Plugin {
  let progress = noProgress()
  const warned = new Set<string>()

  function listLeftovers(context: PluginContext, folder: string): Listing {
    const warn = (warning: Error): void => {
      if (!warned.has(warning.message)) context.warn(warning)
      warned.add(warning.message)
    }
    checkFolder(folder, options, warn)
    if (!shouldEmpty(folder, options, context, warn)) return new Map()
    const others = options.otherFolders.map(realPath).filter((other) => other !== folder && isInside(folder, other))
    return listFiles(folder, others)
  }

  /** Only when every output is on disk, so that a build that fails takes nothing away. */
  function removeLeftovers(): void {
    const { leftovers, claimed, started, written } = progress
    if (written < started) return
    for (const [folder, listing] of leftovers) {
      const isPublic = (file: string): boolean =>
        options.copiesPublicDir && Boolean(options.publicDir) && isFile(options.publicDir + file.slice(folder.length))
      removeUntouched(listing, (file) => claimed.has(file) || isPublic(file))
      listing.clear()
    }
  }

  return {
    name: 'web:out-dir',
    buildStart() {
      progress = noProgress()
    },
    renderStart: {
      order: 'pre',
      sequential: true,
      handler({ dir }) {
        progress.started++
        // With `output.file`, the folder is not the build's own.
        const folder = dir === undefined ? undefined : realPath(dir)
        if (folder && !progress.leftovers.has(folder)) progress.leftovers.set(folder, listLeftovers(this, folder))
      },
    },
    generateBundle: {
      order: 'post',
      handler({ dir }, bundle, isWrite) {
        if (!isWrite) progress.started--
        else if (dir !== undefined) clearWay(realPath(dir), Object.keys(bundle), progress.leftovers.get(realPath(dir))!)
      },
    },
    writeBundle: {
      order: 'pre',
      sequential: true,
      handler({ dir, file }, bundle) {
        const folder = realPath(dir ?? `${file}/..`)
        for (const fileName of Object.keys(bundle)) progress.claimed.add(resolvePath(folder, fileName))
        if (++progress.written >= options.outputs) removeLeftovers()
      },
    },
    closeBundle: {
      order: 'pre',
      sequential: true,
      handler() {
        if (progress.written) removeLeftovers()
      },
    },
  }
}
