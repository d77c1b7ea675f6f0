/** Text that starts with `word` and is too large to be inlined. */
export const large = (word) => word.padEnd(6000, '_')

export const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le')

export const htmlPage = (head = '', body = '') =>
  `<!doctype html>\n<html><head><meta charset="utf-8">${head}</head><body>${body}<script type="module" src="/main.js"></script></body></html>`

/** What pages use to look at themselves. */
export const PROBES = `
export const fetchText = async (url) => { const response = await fetch(url); return response.ok ? response.text() : 'status ' + response.status }
export const computed = (className, property) => {
  const element = document.createElement('div')
  element.className = className
  document.body.append(element)
  return getComputedStyle(element)[property]
}
export const cssUrls = (value) => Array.from(value.matchAll(/url\\("((?:[^"\\\\]|\\\\.)*)"\\)/g), ([, url]) => url.replace(/\\\\(.)/g, '$1'))
export const firstMessage = (port) => new Promise((resolve, reject) => {
  port.onmessage = (event) => resolve(event.data)
  port.onerror = (event) => reject(new Error('The worker failed: ' + event.message))
})
`

/** A main.js that runs `setup` and reports `expression`, which may await and use the probes. */
export const reporting = (setup, expression) => `import { computed, cssUrls, fetchText, firstMessage } from '/probes.js'
${setup}
;(async () => (${expression}))().then((value) => { globalThis.result = value }, (error) => { globalThis.result = String(error) })
`
