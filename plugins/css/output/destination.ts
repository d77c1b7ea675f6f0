import { isDeepStrictEqual } from 'node:util'
import type { NormalizedOutputOptions } from 'rollup'
import { pathOf } from '../../../shared/bundler/ids.ts'
import { isLegacyOutput } from '../../../shared/bundler/legacy-output.ts'
import { resolveFileSettings, type FileSettings } from '../../../shared/files/settings.ts'
import type { Plugin } from '../../../shared/types/plugin.ts'
import { instancesIn, ownerOf, type Instance } from '../instance.ts'
import type { CssOutputOptions, CssPluginOptions } from '../options.ts'

export type Delivery = NonNullable<CssOutputOptions['css']>

/** Where stylesheets go in one output, and how they are written. Those with the same destination may share a file. */
export interface Destination {
  delivery: Delivery
  /** Whether each chunk has its own stylesheets. */
  isSplit: boolean
  settings: FileSettings
  options: Pick<
    CssPluginOptions,
    'output' | 'fileName' | 'inject' | 'minify' | 'target' | 'lightningcss' | 'buildSourcemap'
  >
}

/** The destinations of an output: one, unless the build lists `css()` with different options. */
export interface Destinations {
  all: Destination[]
  of(id: string): Destination
}

function destinationFor(
  given: CssPluginOptions,
  rendered: NormalizedOutputOptions,
  plugins: readonly Plugin[],
): Destination {
  const { format } = rendered
  const { css = 'extract', codeSplit, fileName, inject, minify, target, lightningcss, buildSourcemap } = given
  const settings = resolveFileSettings(given, plugins)
  // Other CSS plugins take a whole file name as `fileName`, so one that ends in `.css` counts as `output`.
  const named = given.output ?? (codeSplit === undefined && fileName?.endsWith('.css') ? fileName : undefined)
  // A worker's build must not write over the page's file.
  const output = settings.worker ? undefined : named
  const wanted = output ? (css === 'import' ? css : 'extract') : inject ? 'inject' : css
  // Only `es` and `cjs` chunks can import a stylesheet. The others still apply their styles by themselves.
  const cannotImport = wanted === 'import' && format !== 'es' && format !== 'cjs'
  const splitsFiles = !output && (codeSplit ?? !fileName)
  // A page links only the stylesheets of its modern chunks, so legacy chunks bring their own.
  const delivery = cannotImport || (splitsFiles && isLegacyOutput(rendered)) ? 'inject' : wanted
  const isSplit = delivery === 'inject' || splitsFiles
  return {
    delivery,
    isSplit,
    settings,
    options: { output, fileName, inject, minify, target, lightningcss, buildSourcemap },
  }
}

/** Only the first instance gets destinations: it writes for all, so that their styles keep the order of the imports. */
export function findDestinations(
  own: Instance,
  output: NormalizedOutputOptions,
  plugins: readonly Plugin[],
): Destinations | undefined {
  const instances = instancesIn(plugins, own)
  if (instances[0] !== own) return undefined
  const made = instances.map(({ options }) => destinationFor(options, output, plugins))
  const shared = made.map((destination) => made.find((other) => isDeepStrictEqual(other, destination))!)
  const all = [...new Set(shared)]
  return { all, of: (id) => (all.length > 1 && shared[instances.indexOf(ownerOf(instances, pathOf(id))!)]) || all[0] }
}
