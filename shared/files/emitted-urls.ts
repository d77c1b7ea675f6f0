/** Vite's plugins write `__VITE_ASSET__reference__` for the URL of a file that they emit, and `$_?query__` after it. */
import type { PluginContext } from 'rollup'
import { staticOutputUrl, type OutputReference } from './output-url.ts'
import type { FileSettings } from './settings.ts'

export const EMITTED_URL_START = '__VITE_ASSET__'
export const EMITTED_URL: RegExp = /__VITE_ASSET__([\w$]+)__(?:\$_(.*?)__)?/g

/** Fills in those URLs in a stylesheet or a page. */
export const withEmittedUrls = (
  context: PluginContext,
  text: string,
  host: Pick<OutputReference, 'hostId' | 'hostType'>,
  settings: FileSettings,
): string =>
  text.replace(
    EMITTED_URL,
    (_, reference: string, suffix = '') =>
      staticOutputUrl({ fileName: context.getFileName(reference), type: 'asset', ...host }, settings) + suffix,
  )
