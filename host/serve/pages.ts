import { escapeHtml } from '../../shared/utils/escape.ts'
import { encodePath } from '../../shared/utils/urls.ts'
import type { Output } from './follow-builds.ts'
import { isStylesheet } from './snapshot.ts'

/** The formats that a browser runs without a loader. */
const SCRIPT_ATTRIBUTES: Record<string, string> = { es: 'type="module"', iife: 'defer', umd: 'defer' }

/** A page that loads the stylesheets and entries of a build. */
export function entryPage(outputs: Output[]): string {
  const { options, bundle } = outputs.find((output) => output.options.format in SCRIPT_ATTRIBUTES) ?? outputs[0]
  const attributes = SCRIPT_ATTRIBUTES[options.format]
  const tags = Object.values(bundle).map((item) => {
    const url = escapeHtml(`./${encodePath(item.fileName)}`)
    if (isStylesheet(item.fileName)) return `<link rel="stylesheet" href="${url}">`
    return item.type === 'chunk' && item.isEntry && attributes ? `<script ${attributes} src="${url}"></script>` : ''
  })
  const note = attributes
    ? ''
    : `A browser needs a loader for the ${options.format} format. Add an index.html with one.`
  return `<!doctype html><meta charset="utf-8"><title>Rollup</title>${tags.join('')}<body>${note}`
}

function encodingOf([first, second]: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if (first === 0xff && second === 0xfe) return 'utf-16le'
  return first === 0xfe && second === 0xff ? 'utf-16be' : 'utf-8'
}

/**
 * Adds a module to a page, with the nonce of the page's own scripts. At the very end it is in no comment or script,
 * and the author's bytes stay as they are, in whatever encoding.
 */
export function withScript(page: Uint8Array, url: string): Buffer {
  const encoding = encodingOf(page)
  const text = new TextDecoder(encoding).decode(page)
  const nonce = /<(?:script|meta)\s[^<>]*?(?<=\s)nonce=["']?([\w+/=-]+)/i.exec(text)?.[1]
  const tag = `<script type="module" async src="${escapeHtml(url)}"${nonce ? ` nonce="${nonce}"` : ''}></script>`
  const bytes = Buffer.from(tag, encoding === 'utf-8' ? 'utf8' : 'utf16le')
  return Buffer.concat([page, encoding === 'utf-16be' ? bytes.swap16() : bytes])
}
