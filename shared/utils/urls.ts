/** Whether a URL names its own scheme or host (`https:`, `data:`, `//cdn`), and so no file of the project. */
export const isExternalUrl = (url: string): boolean => /^(?:[a-z][a-z\d+.-]+:|\/\/)/i.test(url)

/** Turns a file path into a URL path that fetches it and is safe in any quoting, `url()` and `srcset`. */
export const encodePath = (path: string): string =>
  encodeURI(path).replace(/[#?'(),]/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`)

/** Decodes percent escapes, and keeps a `%` that starts none, as browsers do. */
export const decodePath = (path: string): string =>
  path.replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes)
    } catch {
      return escapes
    }
  })

/** Splits a URL, where `?` and `#` always end the path. Module ids go through `splitId`. */
export function splitUrl(url: string): { path: string; query: string; fragment: string } {
  const [, path, query = '', fragment = ''] = /^([^?#]*)(\?[^#]*)?(#.*)?$/s.exec(url)!
  return { path, query, fragment }
}

export const joinUrl = (base: string, path: string): string => `${base.replace(/\/$/, '')}/${path.replace(/^\//, '')}`

export const isRelativeBase = (base: string): boolean => base === '' || base === './'

/** A base that ends in a slash and is encoded exactly once. */
export function normalizeBase(base: string): string {
  if (base === '' || base.startsWith('.')) return './'
  const url = new URL(base, 'http://base.invalid')
  const origin = !isExternalUrl(base) ? '' : `${base.startsWith('//') ? '' : url.protocol}//${url.host}`
  return origin + url.pathname.replace(/\/?$/, '/')
}

/** The origins of pages on this machine. */
export const LOOPBACK_ORIGINS = /^https?:\/\/(?:(?:[^:/]+\.)?localhost|127\.0\.0\.1|\[::1\])(?::\d+)?$/
