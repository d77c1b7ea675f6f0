export const LOADER = '__webLoad'

/** Replaces `.css` in the URL of a stylesheet that is not written after all. It is as long, so source maps hold. */
export const REMOVED_STYLE = '.cs#'

export interface LoaderParts {
  /** Expressions for URLs. A call names files by their index in both lists together. */
  stylesheets: string[]
  scripts: string[]
  /** Whether the chunk is an ES module, whose files are fetched with CORS from where it came from. */
  isModule: boolean
  /** Whether to take hashes from the page's import map. */
  integrity: boolean
}

const INTEGRITY = `
      document.querySelectorAll('script[type=importmap]').forEach((script) => {
        const hashes = JSON.parse(script.text).integrity
        for (const url in hashes) if (new URL(url, document.baseURI).href == href) link.integrity = hashes[url]
      })`

/**
 * Each chunk has its own copy, so the copies share their state through the page: a link that is still loading carries
 * its promise, and one that failed is removed so that the next import tries again.
 */
const addLinks = ({ stylesheets, scripts, isModule, integrity }: LoaderParts): string => `
  const urls = [${[...stylesheets, ...scripts].join(', ')}]
  const addLink = (index) => {
    const isStyle = index < ${stylesheets.length}
    const rel = isStyle ? 'stylesheet' : '${isModule ? 'modulepreload' : 'preload'}'
    const href = new URL(urls[index], ${isModule ? 'import.meta.url' : 'document.baseURI'}).href${stylesheets.length ? `\n    if (href.includes('${REMOVED_STYLE}')) return` : ''}
    let link = [...document.querySelectorAll('link')].find((other) => other.rel == rel && other.href == href)
    if (!link) {
      const meta = document.querySelector('meta[property=csp-nonce]')
      link = Object.assign(document.createElement('link'), { rel, href${isModule ? ", crossOrigin: ''" : ''} })
      if (meta) link.nonce = meta.nonce || meta.getAttribute('nonce')${integrity ? INTEGRITY : ''}
      if (isStyle) link.loading = new Promise((resolve, reject) => {
        link.onload = resolve
        link.onerror = () => { link.remove(); reject(new Error('Unable to preload CSS for ' + href)) }
      })
      else link.as = 'script'
      document.head.append(link)
    }
    return link.loading && link.loading.catch(report)
  }
  return Promise.all(files ? files.map(addLink) : []).then(() => load().catch(report))`

/**
 * The function that a chunk calls as `LOADER(load, files)`. It is a declaration, so that it is there even when a cycle
 * of chunks calls into this one early. It takes its globals from `globalThis`: the bundler has not seen this code, so
 * the chunk may have variables of the same names.
 */
export function loaderCode(parts: LoaderParts): string {
  const hasFiles = parts.stylesheets.length + parts.scripts.length > 0
  return `function ${LOADER}(load, files) {
  const { document, Error, Event, URL } = globalThis
  if (!document) return load()
  const report = (error) => {
    const event = Object.assign(new Event('vite:preloadError', { cancelable: true }), { payload: error })
    if (globalThis.dispatchEvent(event)) throw error
  }${hasFiles ? addLinks(parts) : '\n  return load().catch(report)'}
}
`
}
