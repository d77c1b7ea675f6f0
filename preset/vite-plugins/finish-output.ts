/** What Vite's plugins count on in an output: URLs for the files that they emit, and a manifest in their last hooks. */
import type { NormalizedOutputOptions, RenderedChunk } from 'rollup'
import type { Setup } from '../../shared/bundler/config-mapping.ts'
import { orderOf } from '../../shared/bundler/hooks.ts'
import { featureOf, offersOf, type Offers } from '../../shared/contracts.ts'
import { EMITTED_URL, EMITTED_URL_START, withEmittedUrls } from '../../shared/files/emitted-urls.ts'
import { outputUrl } from '../../shared/files/output-url.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import { captureScript, declareSystemModule, scriptUrlCode, urlStringCode } from '../../shared/files/url-expression.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { applyEdits } from '../../shared/utils/edits.ts'
import { once } from '../../shared/utils/lazy.ts'

/** The character that opens the string or template around an offset. In a comment there is none. */
function quoteAt(node: any, code: string, offset: number): string | undefined {
  if (!node || typeof node !== 'object' || node.start > offset || node.end <= offset) return undefined
  if (node.type === 'TemplateElement') return '`'
  if (node.type === 'Literal') return typeof node.value === 'string' ? code[node.start] : undefined
  for (const child of Object.values(node)) {
    const quote = quoteAt(child, code, offset)
    if (quote) return quote
  }
  return undefined
}

const hasEmittedUrls = ({ modules }: RenderedChunk): boolean =>
  Object.values(modules).some(({ code }) => code?.includes(EMITTED_URL_START))

export function finishOutputPlugin({ files, listed }: Setup): Plugin {
  const needs = new WeakMap<NormalizedOutputOptions, Map<string, string[]>>()
  let plugins: readonly Plugin[] = []
  let settings = resolveFileSettings(files)
  return {
    name: 'web:finish-output',
    api: { chunkNeeds: (output, name) => ({ assets: needs.get(output)?.get(name) }) } satisfies Offers,
    outputOptions: (output) => captureScript(output, (chunk) => !settings.worker && hasEmittedUrls(chunk)),
    renderStart(output, input) {
      plugins = input.plugins
      settings = resolveFileSettings(files, plugins)
      needs.set(output, new Map())
    },
    renderChunk(code, { fileName: hostId }, output) {
      if (!code.includes(EMITTED_URL_START)) return null
      const site = { scriptUrl: scriptUrlCode(hostId, output.format, settings, true), settings }
      const tree = once(() => this.parse(code))
      const assets: string[] = []
      const edits = declareSystemModule(code, output.format)
      for (const { 0: found, 1: reference, 2: suffix = '', index } of code.matchAll(EMITTED_URL)) {
        const quote = quoteAt(tree(), code, index)
        if (!quote) continue
        const fileName = this.getFileName(reference)
        assets.push(fileName)
        const url = urlStringCode(outputUrl({ fileName, type: 'asset', hostId, hostType: 'js' }, settings), site)
        const computed = quote === '`' ? `\${${url}}` : `${quote} + ${url} + ${quote}`
        const text = /^"[^"'`$]*"$/.test(url) ? url.slice(1, -1) : computed
        edits.push({ start: index, end: index + found.length, text: text + suffix })
      }
      needs.get(output)!.set(hostId, assets)
      return applyEdits(code, edits, Boolean(output.sourcemap))
    },
    generateBundle(output, bundle) {
      for (const [hostId, file] of Object.entries(bundle)) {
        if (file.type !== 'asset' || !hostId.endsWith('.html') || typeof file.source !== 'string') continue
        if (file.source.includes(EMITTED_URL_START))
          file.source = withEmittedUrls(this, file.source, { hostId, hostType: 'html' }, settings)
      }
      if (listed.some((plugin) => !featureOf(plugin) && orderOf(plugin.generateBundle) === 'post'))
        for (const draft of offersOf(plugins, 'draftManifest')) draft(this, output, bundle)
    },
  }
}
