/** The default export of the `styleTarget` module. */
type StyleTarget = ParentNode | ((style: HTMLStyleElement) => void)

/** Runs in the browser. Given the element of an earlier call, it changes that in place, so the cascade holds. */
export function placeStyle(target: StyleTarget, css: string, earlier?: HTMLStyleElement): HTMLStyleElement {
  const style = earlier ?? document.createElement('style')
  style.textContent = css
  if (earlier) return style
  const nonce = document.querySelector<HTMLElement>('meta[property=csp-nonce]')?.nonce
  if (nonce) style.nonce = nonce
  if (typeof target === 'function') target(style)
  else target.append(style)
  return style
}
