import { readFileSync } from 'node:fs'
import { isInNodeModules } from '../utils/paths.ts'
import { readText } from '../utils/text.ts'

/** An installed script is read as Node reads it: old packages have Latin-1 in comments, and users cannot mend that. */
export const readScript = (file: string): string =>
  isInNodeModules(file) ? readFileSync(file, 'utf8').replace(/^\ufeff/, '') : readText(file)
