import { COMMENT, STRING, UNQUOTED_URL } from '../compile/scan.ts'

const NOT_STRUCTURE = new RegExp(`${COMMENT}|${STRING}|${UNQUOTED_URL}`, 'g')
const GROUP = /^@(?:media|supports|container|layer|starting-style)\b/i
const KEYFRAMES = /^@(?:-\w+-)?keyframes\s+(.*)/is
const NAME = /[.#]((?:[\w-]|[^\0-\x7f]|\\[\da-f]{1,6}\s?|\\.)+)/gi

const unescape = (name: string): string =>
  name.replace(/\\(?:([\da-f]{1,6})\s?|(.))/gi, (_, hex, plain) => plain ?? String.fromCodePoint(parseInt(hex, 16)))

/** A name inside `:not()` or `:is()` need not be on the page for the selector to match. */
function withoutArguments(selectors: string): string {
  const shorter = selectors.replace(/\([^()]*\)|\[[^\]]*\]/g, '')
  return shorter === selectors ? shorter : withoutArguments(shorter)
}

/** Whether a compiled CSS module has a rule that applies though no script uses any of its scoped `names`. */
export function hasGlobalRules(css: string, names: ReadonlySet<string>): boolean {
  const needsName = (selector: string): boolean =>
    [...selector.matchAll(NAME)].some(([, name]) => names.has(unescape(name)))
  /** For each open block, whether all that is in it needs a name. */
  const blocks: boolean[] = []
  for (const [, text, end] of css.replace(NOT_STRUCTURE, '').matchAll(/((?:[^{};\\]|\\[^])*)([{};]|$)/g)) {
    const prelude = text.trim()
    if (end === '}') blocks.pop()
    if (end === ';' && !blocks.length && /^@(?:import|layer)\b/i.test(prelude)) return true
    if (end !== '{') continue
    const animation = KEYFRAMES.exec(prelude)?.[1]
    const isScoped =
      blocks.at(-1) ||
      (animation
        ? names.has(unescape(animation))
        : prelude[0] !== '@' && withoutArguments(prelude).split(',').every(needsName))
    if (!isScoped && !GROUP.test(prelude)) return true
    blocks.push(isScoped)
  }
  return false
}
