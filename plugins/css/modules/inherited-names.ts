import type { Root } from 'postcss'

const MASK = '__web_css_masked__'
const INHERITED = new RegExp(`(?<![\\w-])(?:${Object.getOwnPropertyNames(Object.prototype).join('|')})(?![\\w-])`, 'g')

export const unmask = (text: string): string => text.replaceAll(MASK, '')

/**
 * The plugins look words up in plain objects, where `constructor` or `toString` finds a function, and `@value` then
 * never ends. So those words go through them masked. The function that this returns takes the masks off.
 */
export function maskInheritedNames(root: Root): () => void {
  const isMasked = rewriteTree(root, (text) => text.replace(INHERITED, `$&${MASK}`))
  return () => void (isMasked && rewriteTree(root, unmask))
}

function rewriteTree(root: Root, rewrite: (text: string) => string): boolean {
  let hasChanged = false
  function changed(text: string): string {
    const result = rewrite(text)
    hasChanged ||= result !== text
    return result
  }
  root.walk((node) => {
    if (node.type === 'rule') node.selector = changed(node.selector)
    else if (node.type === 'atrule') node.params = changed(node.params)
    else if (node.type === 'decl') node.assign({ prop: changed(node.prop), value: changed(node.value) })
  })
  return hasChanged
}
