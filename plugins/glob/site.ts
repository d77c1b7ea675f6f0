import { dirname } from 'node:path'
import type { PluginContext } from 'rollup'
import { pathOf } from '../../shared/bundler/ids.ts'
import type { GlobSearch } from '../../shared/files/glob.ts'
import type { Edit } from '../../shared/utils/edits.ts'
import { problem } from '../../shared/utils/errors.ts'
import { dotRelative, isFile } from '../../shared/utils/paths.ts'

/** The module that is being expanded. */
export interface Site {
  context: PluginContext
  code: string
  id: string
  root: string
}

export interface Expansion {
  edit: Edit
  search: GlobSearch
  /** Import statements for the top of the module. */
  imports?: string
}

export const problemAt = ({ code: source, id }: Site, at: number, code: string, cause: string, remedy: string): Error =>
  problem({ code, cause, remedy, file: id, source, at })

/** How the module imports a file. A virtual module lies in no folder. */
export const specifierFor = ({ id }: Site, file: string): string =>
  isFile(pathOf(id)) ? dotRelative(dirname(pathOf(id)), file) : file
