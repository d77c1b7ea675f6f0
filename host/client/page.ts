import type { FullReloadPayload } from '../../shared/types/hot.ts'
import { isPage } from './is-page.ts'
import { settings } from './settings.ts'

/** A branch switch asks for many reloads in a row. */
const RELOAD_DELAY_MS = 20
let reloadTimer: ReturnType<typeof setTimeout> | undefined

/** A worker cannot reload. Its page does. */
export function reload(): void {
  clearTimeout(reloadTimer)
  if (isPage) reloadTimer = setTimeout(() => location.reload(), RELOAD_DELAY_MS)
}

const decoded = (path: string): string =>
  new URLSearchParams(`path=${path.replace(/[+&]/g, encodeURIComponent)}`).get('path')!

/** Whether a reload is meant for this page. The root's index.html may be the fallback for any URL. */
export function isForThisPage({ path }: FullReloadPayload): boolean {
  if (!path || !/\.html?$/i.test(path) || path === '/index.html') return true
  const here = decoded(location.pathname)
  const pages = [path, decoded(path)].map((page) => decoded(settings.base) + page.slice(1))
  return [here, `${here}.html`, `${here}index.html`].some((page) => pages.includes(page))
}

/** Calls back if a script fails while the page is loading, which may leave the app half started. */
export function onFailedStart(callback: () => void): void {
  if (!isPage || document.readyState === 'complete') return
  const listener = (event: Event): void => {
    if (event instanceof ErrorEvent || event.target instanceof HTMLScriptElement) callback()
  }
  addEventListener('error', listener, true)
  addEventListener('load', () => removeEventListener('error', listener, true))
}
