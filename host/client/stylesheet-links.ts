// Loads a changed stylesheet into a page. The clients of the dev server and of `serve()` both use it.
import { decodePath } from '../../shared/utils/urls.ts'

/** Links whose replacements are still loading. */
const outdated = new WeakSet<HTMLLinkElement>()

/** Whether a URL names the file at `path`, which is decoded and below `base`. The query does not count. */
export function isUrlOf(url: string, base: URL, path: string): boolean {
  const { origin, pathname } = new URL(url, base)
  return origin === base.origin && decodePath(pathname) === decodePath(base.pathname) + path.slice(1)
}

/** The old link stays until the new one has loaded, so that the page is never without its styles. */
function swapLink(link: HTMLLinkElement, timestamp: number): Promise<boolean> {
  const url = new URL(link.href)
  const others = url.search.slice(1).split('&')
  url.search = [`t=${timestamp}`, ...others.filter((parameter) => parameter && !/^t=\d{13}$/.test(parameter))].join('&')
  const fresh = link.cloneNode() as HTMLLinkElement
  fresh.href = url.href
  fresh.removeAttribute('integrity')
  outdated.add(link)
  return new Promise((resolve) => {
    function finish(hasLoaded: boolean): void {
      outdated.delete(link)
      if (hasLoaded) link.remove()
      else fresh.remove()
      resolve(hasLoaded)
    }
    fresh.addEventListener('load', () => finish(true))
    fresh.addEventListener('error', () => finish(false))
    link.after(fresh)
    // A link that the browser does not fetch fires neither event.
    if (link.disabled || !link.relList.contains('stylesheet')) finish(true)
  })
}

/** Swaps each `<link>` to the stylesheet at `path`, and tells for each whether the new version has loaded. */
export function swapLinks(base: URL, path: string, timestamp: number): Promise<boolean[]> {
  const links = [...document.querySelectorAll<HTMLLinkElement>('link[rel~=stylesheet][href]')]
  const current = links.filter((link) => !outdated.has(link) && isUrlOf(link.href, base, path))
  return Promise.all(current.map((link) => swapLink(link, timestamp)))
}
