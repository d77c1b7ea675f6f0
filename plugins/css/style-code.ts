import { addParameter } from '../../shared/bundler/ids.ts'
import { jsString } from '../../shared/utils/escape.ts'
import type { Instance } from './instance.ts'
import { exportsCode } from './modules/exports.ts'
import { detailsOf } from './options.ts'
import { APPLY_PARAMETER, MODULE_PARAMETER } from './request.ts'
import type { Style } from './sources.ts'

/** A CSS module's exports, after imports of the modules that it composes from, which put their CSS ahead of its own. */
export function moduleCode({ exports, composed }: Style, { isModuleFile }: Instance): string {
  if (!exports) return ''
  const idOfComposed = (file: string): string => (isModuleFile(file) ? file : `${file}?${MODULE_PARAMETER}`)
  return [...composed.map((file) => `import ${jsString(idOfComposed(file))};`), exportsCode(exports)].join('\n')
}

/** With `exportText.apply`, the import by which a module that exports CSS also applies it. Otherwise nothing. */
export const applyingImport = ({ request }: Style, id: string, { options }: Instance): string =>
  request.isTextByOption && detailsOf(options.exportText).apply
    ? `import ${jsString(addParameter(id, APPLY_PARAMETER))};\n`
    : ''

/** A module that exports a stylesheet object for the CSS that `text` computes. `reused` is code for an earlier one. */
export const sheetCode = (text: string, reused?: string): string =>
  [
    `const sheet = ${reused ? `${reused} ??= ` : ''}new CSSStyleSheet();`,
    `sheet.replaceSync(${text});`,
    'export default sheet;',
  ].join('\n')
