import { basename, extname, isAbsolute } from 'node:path'
import { pathOf } from '../../shared/bundler/ids.ts'
import { relativePath, resolvePath } from '../../shared/utils/paths.ts'

export type Runner = 'worker' | 'shared-worker' | 'worklet' | 'service-worker' | 'thread'

/** A script that runs on its own, and how it is started. */
export interface WorkerEntry {
  /** The module id. */
  id: string
  runner: Runner
  /** It is known to be started as a module. */
  isModule: boolean
  /** Its code goes into the code that starts it. */
  isInline?: boolean
}

export const isWebWorker = ({ runner }: WorkerEntry): boolean => runner === 'worker' || runner === 'shared-worker'

/** The file's name without its extension, and without what the bundlers keep out of names. */
export function nameOf({ id }: WorkerEntry): string {
  const path = pathOf(id)
  return basename(path, extname(path)).replace(/[\0-\x1f"#$%&*+,:;<=>?[\]^`{|}\x7f]/g, '_')
}

/** An id that does not tell where the project lies. */
export const portableId = (id: string, root: string): string => (isAbsolute(id) ? `./${relativePath(root, id)}` : id)

export const restoreId = (id: string, root: string): string => (id.startsWith('./') ? resolvePath(root, id) : id)
