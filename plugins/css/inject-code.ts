import type { InjectOptions } from '../../shared/options/css.ts'
import { jsString } from '../../shared/utils/escape.ts'

/**
 * Code for a function that puts a `<style>` element into the head as the `inject` option says, or ahead of `before` if
 * that is given. It is ES5, because a build adds it after Babel has had its turn.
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
