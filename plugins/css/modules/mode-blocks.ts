import type { Container, Rule } from 'postcss'

const FINAL_MODE = /(?:^|\s+)(:global|:local)$/

/** Gives nested CSS the meaning that it has in Sass and Less: the rules in `:global { … }` are global. */
export function openModeBlocks(container: Container, mode?: string): void {
  for (const node of container.nodes?.slice() ?? []) {
    if (node.type === 'atrule' && !/keyframes$/i.test(node.name)) openModeBlocks(node, mode)
    if (node.type !== 'rule') continue
    const ownMode = modeOfBlock(node)
    openModeBlocks(node, ownMode ?? mode)
    if (ownMode && node.selector === ownMode) node.replaceWith(node.nodes)
    else if (ownMode || mode) {
      node.selectors = node.selectors.map((selector) => {
        const rest = ownMode ? selector.replace(FINAL_MODE, '') || '&' : selector
        return mode ? `${mode} ${rest}` : rest
      })
    }
  }
}

function modeOfBlock(rule: Rule): string | undefined {
  const mode = FINAL_MODE.exec(rule.selector)?.[1]
  const isBlock = mode && rule.some(({ type }) => type === 'rule' || type === 'atrule')
  return isBlock && rule.selectors.every((selector) => selector.endsWith(mode)) ? mode : undefined
}
