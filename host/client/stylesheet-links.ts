import type { Update } from '../../shared/types/hot.ts'
import { decodePath } from '../../shared/utils/urls.ts'
import { isPage } from './is-page.ts'
import { baseUrl } from './settings.ts'

/** Links whose successors are still loading. */
const outdated = new WeakSet<HTMLLinkElement>()

const decodedPath = (url: URL): string => decodePath(url.pathname)

/** The old link stays until the new one has loaded, so that the page is never without its styles. */
function replace(link: HTMLLinkElement, timestamp: number): Promise<void> {
  const url = new URL(link.href)
  const others = url.search.slice(1).split('&')
  url.search = [`t=${timestamp}`, ...others.filter((parameter) => parameter && !/^t=\d{13}$/.test(parameter))].join('&')
  const fresh = link.cloneNode() as HTMLLinkElement
  fresh.href = url.href
  fresh.removeAttribute('integrity')
  outdated.add(link)
  return new Promise((resolve) => {
    fresh.addEventListener('load', () => resolve(link.remove()))
    fresh.addEventListener('error', () => {
      outdated.delete(link)
      resolve(fresh.remove())
    })
    link.after(fresh)
    // A link that the browser does not fetch fires neither event.
    if (link.disabled || !link.relList.contains('stylesheet')) resolve(link.remove())
  })
}

export async function updateStylesheet({ path, timestamp }: Update): Promise<void> {
  if (!isPage) return
  const changed = new URL(`.${path}`, baseUrl)
  const links = [...document.querySelectorAll<HTMLLinkElement>('link[rel~=stylesheet][href]')].filter((link) => {
    const url = new URL(link.href)
    return !outdated.has(link) && url.origin === changed.origin && decodedPath(url) === decodedPath(changed)
  })
  await Promise.all(links.map((link) => replace(link, timestamp)))
}
