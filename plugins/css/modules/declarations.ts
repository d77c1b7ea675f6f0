import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { isFile, isInNodeModules } from '../../../shared/paths.ts'
import { isStyleFile } from '../request.ts'
import { isNamedExport } from './exports.ts'

const HEADER = '// Generated from the stylesheet beside it. Edits will be overwritten.\n'

const currentText = (file: string): string | undefined => (isFile(file) ? readFileSync(file, 'utf8') : undefined)

function declarationsOf(keys: string[]): string {
  const named = keys.filter(isNamedExport).map((key) => `name as ${key}`)
  return [
    `${HEADER}declare const names: {`,
    ...keys.map((key) => `  readonly ${JSON.stringify(key)}: string`),
    '}',
    'export default names',
    ...(named.length ? ['declare const name: string', `export { ${named.join(', ')} }`] : []),
    '',
  ].join('\n')
}

/** Writes the types of a project's CSS module, unless they are current: a write would wake every watcher. */
export function writeDeclarations(file: string, exports: Record<string, string>): void {
  if (!isStyleFile(file) || isInNodeModules(file) || !isFile(file)) return
  const text = declarationsOf(Object.keys(exports).sort())
  if (currentText(`${file}.d.ts`) !== text) writeFileSync(`${file}.d.ts`, text)
}

/** Removes the types of a deleted module, if they were generated. */
export function removeDeclarations(file: string): void {
  if (currentText(`${file}.d.ts`)?.startsWith(HEADER)) rmSync(`${file}.d.ts`)
}
