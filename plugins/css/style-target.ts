import type { Plugin } from '../../shared/types/plugin.ts'
import { problem } from '../../shared/utils/errors.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { isFile, resolvePath } from '../../shared/utils/paths.ts'
import type { InjectOptions } from './compile-options.ts'
import type { CssPluginOptions } from './options.ts'
import placeStyleCode from './place-style.ts?bundle'

// Without a leading \0, since Rollup 5 lets no such id through a hook filter.
const RUNTIME_ID = 'virtual:web-place-style'
const RUNTIME_FILTER = { id: /^virtual:web-place-style$/ }

export const PLACE_STYLE_IMPORT: string = `import { placeStyle } from ${jsString(RUNTIME_ID)};`

/** Whether styles go to the user's target. A server has no document to put them in. */
export const hasStyleTarget = ({ styleTarget, consumer }: CssPluginOptions): boolean =>
  Boolean(styleTarget) && consumer !== 'server'

/** The imports that give a style's module `target` and `placeStyle`. */
export function styleTargetImports({ root = '.', styleTarget = '' }: CssPluginOptions): string {
  const file = resolvePath(root, styleTarget)
  if (!isFile(file)) {
    const cause = `The option "styleTarget" names "${styleTarget}", which is not a file.`
    const remedy = 'Give the path, from the root, of a module whose default export is where styles go.'
    throw problem({ code: 'INVALID_OPTION', cause, remedy })
  }
  return `import target from ${jsString(file)};\n${PLACE_STYLE_IMPORT}`
}

export const styleTargetRuntime = (): Plugin => ({
  name: 'web:css-target',
  resolveId: { filter: RUNTIME_FILTER, handler: () => RUNTIME_ID },
  load: { filter: RUNTIME_FILTER, handler: () => ({ code: placeStyleCode, map: { mappings: '' } }) },
})

/**
 * Code for a function that puts a `<style>` element into the head as the `inject` option says, or ahead of `before` if
 * that is given. It is ES5, because a build adds it after Babel has run.
 */
export function insertStyleCode({ insertAt, attributes }: InjectOptions): string {
  const set = Object.entries(attributes ?? {}).map(
    ([name, value]) => `style.setAttribute(${jsString(name)}, ${jsString(value)});`,
  )
  // Those at the top keep their order among themselves.
  const atTop = [
    "var above = document.head.querySelectorAll('style[data-css-top]');",
    'before = before || (above.length ? above[above.length - 1].nextSibling : document.head.firstChild);',
    "style.setAttribute('data-css-top', '');",
  ]
  const lines = [...set, ...(insertAt === 'top' ? atTop : []), 'document.head.insertBefore(style, before || null);']
  return `function (style, before) { ${lines.join(' ')} }`
}
