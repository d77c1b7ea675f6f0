import { statSync } from 'node:fs'
import type { NormalizedOutputOptions, OutputBundle } from 'rollup'
import { CSS_ID } from '../bundler/ids.ts'
import { contentOf } from '../chunks/bundle.ts'
import { isOffered, offersOf, type PublicFolder } from '../contracts.ts'
import { digestOf, digestOfFile } from '../files/digest.ts'
import { publicCopies, excludeFromCopies } from '../files/public-files.ts'
import { PAGE_FILE } from '../html/pages.ts'
import type { Plugin } from '../types/plugin.ts'
import { resolvePath } from '../utils/paths.ts'
import type { Ledger } from './ledger.ts'
import { isAfter, statsOf, writtenTo } from './written-files.ts'

/** A file that an output is about to write. */
export interface Write {
  /** In the output folder's real path. */
  path: string
  /** The public file that it is a copy of. */
  original?: string
  /** Its name comes from a source file and not from the config, so it may hit a hand-written file by accident. */
  isNamedBySource: boolean
  digest(): string | undefined
}

/** What one output does to the disk. */
export interface Plan {
  /** Tells the build and its output from others, and is the same in each rebuild. */
  outputId: string
  /** A real path. */
  folder: string
  writes: Write[]
  /** Set where built files lie among hand-written ones. */
  ledger?: Ledger
}

export const publicFoldersOf = (plugins: readonly Plugin[]): PublicFolder[] => offersOf(plugins, 'publicFolder')

export function listBuilt(plugins: readonly Plugin[], folder: string, bundle: OutputBundle): Write[] {
  // Pages and copies that other plugins write go unchecked, since the ledger lacks those of their earlier builds.
  const writesPages = isOffered(plugins, 'handlesPages')
  const writesCopies = isOffered(plugins, 'chunkNeeds')
  return Object.values(bundle).map((file) => {
    const isCopy = file.type === 'asset' && file.originalFileNames?.length > 0 && !CSS_ID.test(file.fileName)
    return {
      path: resolvePath(folder, file.fileName),
      isNamedBySource: PAGE_FILE.test(file.fileName) ? writesPages : writesCopies && isCopy,
      digest: () => digestOf(contentOf(file)),
    }
  })
}

/** `since` is when the config was loaded. */
export function listCopies(
  plugins: readonly Plugin[],
  { outputId, since }: { outputId: string; since: number },
  output: NormalizedOutputOptions,
  bundle: OutputBundle,
): Write[] {
  const folders = publicFoldersOf(plugins).filter(({ isCopied }) => isCopied)
  excludeFromCopies(output, [])
  const copies = folders.flatMap(({ path }) => publicCopies(path, output, bundle))
  // A built file wins over a public one, also if another build of the config made it.
  const taken = copies.filter(({ original, path }) => {
    const written = writtenTo(path)
    if (written) return !written.isCopy && written.outputId !== outputId && written.at > since
    const stats = statsOf(path)
    return stats?.isFile() && isAfter(stats.mtimeMs, Math.max(since, statSync(original).ctimeMs))
  })
  const spared = taken.map(({ path }) => path)
  excludeFromCopies(output, spared)
  return copies
    .filter((copy) => !taken.includes(copy))
    .map(({ original, path }) => ({ path, original, isNamedBySource: true, digest: () => digestOfFile(original) }))
}
