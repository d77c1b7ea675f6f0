import { jsString } from '../../shared/escape.ts'
import { exportsCode } from './modules/exports.ts'
import { MODULE_PARAMETER, requestForFile } from './request.ts'
import type { Style } from './sources.ts'

const idOfComposed = (file: string): string => (requestForFile(file).isModule ? file : `${file}?${MODULE_PARAMETER}`)

/** A CSS module's exports, after imports of the modules that it composes from, which put their CSS ahead of its own. */
export function moduleCode({ exports, composed }: Style): string {
  if (!exports) return ''
  return [...composed.map((file) => `import ${jsString(idOfComposed(file))};`), exportsCode(exports)].join('\n')
}

/** A module that exports a stylesheet object for the CSS that `text` computes. `reused` is code for an earlier one. */
export const sheetCode = (text: string, reused?: string): string =>
  [
    `const sheet = ${reused ? `${reused} ??= ` : ''}new CSSStyleSheet();`,
    `sheet.replaceSync(${text});`,
    'export default sheet;',
  ].join('\n')
