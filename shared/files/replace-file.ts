import { constants, copyFileSync, renameSync, rmSync } from 'node:fs'
import { copyFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'

let tempFiles = 0

/** A name under which a file's next content can be written. It is in the same folder, so a rename is atomic. */
export const tempFileFor = (file: string): string =>
  join(dirname(file), `.rollup-web-${process.pid}-${tempFiles++}.tmp`)

export const removeTempFile = (tempFile: string): void => rmSync(tempFile, { force: true })

export function putInPlace(tempFile: string, file: string): void {
  try {
    renameSync(tempFile, file)
  } catch {
    // A file that is mounted, or open on Windows, can be written but not replaced.
    copyFileSync(tempFile, file)
    removeTempFile(tempFile)
  }
}

/** Copies a file so that the target is never half written. */
export async function copyWhole(source: string, target: string): Promise<void> {
  const tempFile = tempFileFor(target)
  try {
    await copyFile(source, tempFile, constants.COPYFILE_FICLONE)
    putInPlace(tempFile, target)
  } catch (error) {
    removeTempFile(tempFile)
    throw error
  }
}
