import type { NormalizedOutputOptions, PluginContext } from 'rollup'
import { trackingOutputs } from '../../shared/bundler/outputs.ts'
import { findPublicFile } from '../../shared/files/public-files.ts'
import type { Guard } from '../../shared/guard/guard.ts'
import type { Plan } from '../../shared/guard/plan.ts'
import { isDeclaration } from '../../shared/guard/sources.ts'
import { PAGE_FILE } from '../../shared/html/pages.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { isInside } from '../../shared/utils/paths.ts'
import { emptyingOf, realFolder, reportSources, warnOfPageInPublic } from './emptying.ts'
import type { Journal } from './journal.ts'
import { clearWay, listFiles, Ownership, removeUntouched, type Listing } from './leftovers.ts'
import type { OutDirOptions } from './options.ts'

/** An output folder as it was before the build wrote to it. */
interface FolderBefore {
  isListedOnly: boolean
  files: Listing
  /** Those that are this build's to remove. */
  leftovers: Listing
  /** Set once the folder is known to hold no source. */
  isEmptied?: boolean
}

/** Removes what earlier builds left in the output folder. */
export function outDirBuild(options: OutDirOptions, guard: Guard, journal: Journal): Plugin[] {
  const folders = new Map<string, FolderBefore | undefined>()
  /** By build and output, the files that it wrote last. */
  const filesByOutput = new Map<string, string[]>()
  const warned = new Set<string>()
  let ownership: Ownership
  const pending = new Set()
  let written = 0
  journal.onUndo(() => folders.clear())

  const warnOnce = (context: PluginContext) => (warning: Error) => {
    if (!warned.has(warning.message)) context.warn(warning)
    warned.add(warning.message)
  }

  const othersIn = (folder: string): string[] =>
    options.otherFolders.map(realFolder).filter((other) => other !== folder && isInside(folder, other))

  function inspect(context: PluginContext, folder: string, outputId: string): FolderBefore | undefined {
    const emptying = emptyingOf(folder, options, warnOnce(context))
    if (emptying === 'nothing') return undefined
    const files = listFiles(folder, othersIn(folder))
    return { isListedOnly: emptying === 'listed', files, leftovers: ownership.select(files, outputId) }
  }

  function prepare(context: PluginContext, plan: Plan, found: FolderBefore): void {
    const { folder, writes, ledger } = plan
    const others = othersIn(folder)
    const sources = guard.sourcesIn(plan).filter(({ places }) => !others.some((other) => isInside(other, places[0])))
    if (found.isListedOnly) {
      const isListed = ledger?.read()
      const read = new Set(sources.flatMap(({ places }) => places))
      for (const [path, stats] of found.leftovers) {
        if (stats.isDirectory() || read.has(path) || !isListed?.(path)) found.leftovers.delete(path)
      }
    } else if (sources.length) {
      // What another build of the config has just written is in no danger.
      const endangered = sources.filter(({ places }) => places.some((place) => found.leftovers.has(place)))
      return reportSources(folder, endangered, options, warnOnce(context))
    }
    found.isEmptied = true
    for (const { path, original } of writes) {
      if (!original && found.files.has(path) && !found.leftovers.has(path) && !found.isListedOnly) ownership.share(path)
    }
    const paths = writes.map(({ path }) => path)
    clearWay(paths, found.leftovers, journal)
  }

  /** Only when every output is on disk, so that a build that fails takes nothing away. */
  function removeLeftovers(): void {
    if (pending.size || !written) return
    const current = new Set([...filesByOutput.values()].flat())
    // `tsc && rollup -c` puts types in the folder, for a later build of the config or for the package.
    const keepsTypes = options.isRollupConfig && !options.empty && ![...current].some(isDeclaration)
    for (const [folder, found] of folders) {
      if (!found?.isEmptied) continue
      const isPublic = (file: string): boolean =>
        options.copiesPublicDir && !found.isListedOnly && Boolean(findPublicFile(file.slice(folder.length), options))
      const isKept = (file: string): boolean =>
        current.has(file) || isPublic(file) || Boolean(keepsTypes && isDeclaration(file))
      removeUntouched(found.leftovers, journal, isKept)
    }
    folders.clear()
    written = 0
  }

  function noteWritten(output: NormalizedOutputOptions): void {
    for (const { path } of guard.planOf(output).writes) ownership.noteWritten(path)
  }

  const plugin: Plugin = {
    name: 'web:out-dir',
    buildStart() {
      ownership ??= new Ownership(guard.since)
      pending.clear()
      // A build that was refused has judged a folder by sources that it may no longer have.
      if (!written) folders.clear()
    },
    buildEnd(error) {
      if (error) written = 0
    },
    renderStart: {
      order: 'pre',
      sequential: true,
      handler(output) {
        // With `output.file`, the folder is not the build's own.
        const folder = output.dir && realFolder(output.dir)
        if (folder && !folders.has(folder)) folders.set(folder, inspect(this, folder, guard.outputIdOf(output)))
      },
    },
    generateBundle: {
      order: 'post',
      handler(output, _bundle, isWrite) {
        if (!isWrite || !output.dir) return
        const plan = guard.planOf(output)
        if (plan.writes.some(({ path }) => PAGE_FILE.test(path)))
          warnOfPageInPublic(plan.folder, options, warnOnce(this))
        const found = folders.get(plan.folder)
        if (found) prepare(this, plan, found)
      },
    },
    writeBundle: {
      order: 'pre',
      sequential: true,
      handler(output) {
        const { outputId, writes } = guard.planOf(output)
        filesByOutput.set(
          outputId,
          writes.filter(({ original }) => !original).map(({ path }) => path),
        )
        noteWritten(output)
        if (++written >= options.outputs) removeLeftovers()
      },
    },
    closeBundle: { order: 'pre', sequential: true, handler: removeLeftovers },
  }
  // A file that another plugin's `writeBundle` hook changes is still this build's.
  return [
    trackingOutputs(pending, plugin),
    { name: 'web:out-dir-written', writeBundle: { order: 'post', sequential: true, handler: noteWritten } },
  ]
}
