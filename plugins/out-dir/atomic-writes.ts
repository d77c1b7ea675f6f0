import * as fs from 'node:fs/promises'
import type { InputOptions, OutputBundle } from 'rollup'
import { bundlerOf } from '../../shared/bundler/bundler.ts'
import { fileSystem } from '../../shared/bundler/file-system.ts'
import { contentOf } from '../../shared/chunks/bundle.ts'
import { removeTempFile, tempFileFor, putInPlace } from '../../shared/files/replace-file.ts'
import { PAGE_FILE } from '../../shared/html/pages.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { displayPath } from '../../shared/utils/errors.ts'
import { relativePath, resolvePath } from '../../shared/utils/paths.ts'

/** An output on its way to the disk. */
interface Writing {
  folder: string
  bundle: OutputBundle
  /** By file name. */
  tempFiles: Map<string, string>
  writes: Promise<void>[]
  isAbandoned?: boolean
}

/** Pages and manifests name the other files, so they come last. */
const rankOf = (fileName: string): number => Number(PAGE_FILE.test(fileName) || fileName.endsWith('.json'))

/**
 * Has Rollup write an output under temporary names, and renames the files once all are whole. It belongs ahead of
 * other plugins, whose `writeBundle` hooks read the files.
 */
export function writeAtomically(): Plugin {
  const writings = new Map<object, Writing>()

  function abandon(writing: Writing): void {
    writing.isAbandoned = true
    writing.tempFiles.forEach(removeTempFile)
  }

  async function writeTempFile(writing: Writing, fileName: string, content: string | Uint8Array): Promise<void> {
    if (writing.isAbandoned) return
    const file = resolvePath(writing.folder, fileName)
    const tempFile = tempFileFor(file)
    writing.tempFiles.set(fileName, tempFile)
    try {
      await fs.writeFile(tempFile, content)
      if (writing.isAbandoned) removeTempFile(tempFile)
    } catch (error) {
      abandon(writing)
      throw Object.assign(error as Error, {
        message: `Cannot write "${displayPath(file)}": ${(error as Error).message}`,
      })
    }
  }

  const writeFile: typeof fs.writeFile = (file, content, options) => {
    for (const writing of writings.values()) {
      const fileName = relativePath(writing.folder, resolvePath(String(file)))
      const own = Object.hasOwn(writing.bundle, fileName) ? contentOf(writing.bundle[fileName]) : undefined
      if (own !== content || writing.tempFiles.has(fileName)) continue
      const write = writeTempFile(writing, fileName, own)
      writing.writes.push(write)
      return write
    }
    return fs.writeFile(file, content, options)
  }

  function abandonAll(): void {
    writings.forEach(abandon)
  }

  return {
    name: 'web:out-dir-drafts',
    options(input) {
      return bundlerOf(this).takesFileSystem && !input.fs
        ? ({ ...input, fs: { ...fileSystem(), writeFile } } as InputOptions)
        : null
    },
    buildStart() {
      abandonAll()
      writings.clear()
    },
    generateBundle: {
      order: 'post',
      handler(output, bundle, isWrite) {
        // With `output.file`, the target may be a device or a pipe.
        if (!isWrite || !output.dir || !bundlerOf(this).takesFileSystem) return
        writings.set(output, { folder: resolvePath(output.dir), bundle, tempFiles: new Map(), writes: [] })
      },
    },
    writeBundle: {
      order: 'pre',
      sequential: true,
      async handler(output) {
        const writing = writings.get(output)
        if (!writing) return
        // Where outputs share a file, the bundler may have waited for the other's copy.
        await Promise.all(writing.writes)
        for (const [fileName, tempFile] of [...writing.tempFiles].sort(([a], [b]) => rankOf(a) - rankOf(b))) {
          putInPlace(tempFile, resolvePath(writing.folder, fileName))
        }
        writings.delete(output)
      },
    },
    // Ahead of the roll-back, which removes a new folder only if it is empty.
    closeBundle: { order: 'pre', sequential: true, handler: abandonAll },
  }
}
