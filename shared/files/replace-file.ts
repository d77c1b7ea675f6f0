import { constants, copyFileSync, renameSync, rmSync } from 'node:fs'
import { copyFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'

let drafts = 0

/** A name under which a file's next content can be written. It is in the same folder, so a rename is atomic. */
export const draftOf = (file: string): string => join(dirname(file), `.rollup-web-${process.pid}-${drafts++}.tmp`)

export const discardDraft = (draft: string): void => rmSync(draft, { force: true })

export function putInPlace(draft: string, file: string): void {
  try {
    renameSync(draft, file)
  } catch {
    // A file that is mounted, or open on Windows, can be written but not replaced.
    copyFileSync(draft, file)
    discardDraft(draft)
  }
}

/** Copies a file so that the target is never half written. */
export async function copyWhole(source: string, target: string): Promise<void> {
  const draft = draftOf(target)
  try {
    await copyFile(source, draft, constants.COPYFILE_FICLONE)
    putInPlace(draft, target)
  } catch (error) {
    discardDraft(draft)
    throw error
  }
}
