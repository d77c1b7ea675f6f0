import type { EncodedSourceMap } from '@jridgewell/trace-mapping'
import type { PluginContext } from 'rollup'
import type { HookCache } from '../../../shared/cache/hook-cache.ts'
import { problem } from '../../../shared/utils/errors.ts'
import { lazyRequire, once } from '../../../shared/utils/lazy.ts'
import { chainMaps } from '../../../shared/utils/source-maps.ts'
import { browsersOf, loweringOptions } from '../browsers.ts'
import type { CssOptions } from '../compile-options.ts'
import type { CssOutputOptions } from '../options.ts'
import type { MappedCss } from './join.ts'
import type { StyleModule } from './sheets.ts'

const lightningcss = lazyRequire<typeof import('lightningcss')>('lightningcss')
const sourcemapCodec = lazyRequire<typeof import('@jridgewell/sourcemap-codec')>('@jridgewell/sourcemap-codec')
const loadEsbuild = once(() => import('esbuild'))

/** The css feature passes its options for Lightning CSS along. */
export type MinifyOptions = Pick<CssOutputOptions, 'minify' | 'target'> &
  Pick<CssOptions, 'lightningcss' | 'transformer'>

interface Minified {
  css: string
  map?: string
}

/**
 * esbuild is the default, because it changes only what it understands. Lightning CSS writes less and lowers more, but
 * it drops a property that its prefixed twin follows, for one. So it runs only where the config speaks of it.
 */
const wantsLightningCss = ({ minify, lightningcss: own, transformer }: MinifyOptions): boolean =>
  minify === 'lightningcss' || (minify !== 'esbuild' && (transformer === 'lightningcss' || own !== undefined))

/** Minifies and lowers the CSS that `sources` were joined into. */
export async function minifyCss(
  { context, options, cache }: { context: PluginContext; options: MinifyOptions; cache?: HookCache },
  joined: MappedCss,
  sources: StyleModule[],
): Promise<MappedCss> {
  if (options.minify === false) return joined
  const browsers = browsersOf(options.target)
  let minified: Minified | undefined
  if (wantsLightningCss(options)) {
    try {
      minified = withLightningCss(joined, browsers, options)
    } catch (error) {
      if (!isSyntaxError(error)) throw error
      context.warn(describeSyntaxError(error, sources, options))
    }
  }
  // Old style sheets are full of hacks that browsers pass over, and that esbuild leaves as they are.
  const run = (): Promise<Minified> => withEsbuild(joined, browsers)
  const name = `minify ${sources[0]?.id} ${sources.length}`
  const { css, map } =
    minified ?? (await (cache?.remember(name, joined.css, [browsers, Boolean(joined.map)], run) ?? run()))
  if (!map || !joined.map) return { css }
  return { css, map: chainMaps([joined.map, map]) }
}

function withLightningCss({ css, map }: MappedCss, browsers: string[], options: MinifyOptions): Minified {
  // The visitor and CSS modules were applied when the sheets were compiled.
  const { visitor: _visitor, cssModules: _cssModules, ...own } = options.lightningcss ?? {}
  const result = lightningcss().transform({
    ...own,
    ...loweringOptions(own, browsers),
    filename: 'style.css',
    code: Buffer.from(css),
    minify: true,
    sourceMap: Boolean(map),
  })
  const minified = result.code.toString()
  const json = result.map?.toString()
  return { css: minified, map: json && result.code.length > minified.length ? countCharacters(json, minified) : json }
}

/** Lightning CSS counts columns in bytes, and source maps count characters. */
function countCharacters(json: string, css: string): string {
  const map: EncodedSourceMap = JSON.parse(json)
  const lines = css.split('\n')
  const mappings = sourcemapCodec().decode(map.mappings)
  mappings.forEach((segments, line) => {
    const bytes = Buffer.from(lines[line] ?? '')
    let [offset, column] = [0, 0]
    for (const segment of segments) {
      column += bytes.toString('utf8', offset, segment[0]).length
      offset = segment[0]
      segment[0] = column
    }
  })
  return JSON.stringify({ ...map, mappings: sourcemapCodec().encode(mappings) })
}

const WIDE_COLOR = /(?<![\w-])(?:oklch|oklab|lch|lab|color)\(/g
const HIDDEN_COLOR = /(?<![\w-])_(?:klch|klab|ch|ab|olor)\(/g
const INITIALS: Record<string, string> = { k: 'o', c: 'l', a: 'l', o: 'c' }

async function withEsbuild({ css, map }: MappedCss, target: string[]): Promise<Minified> {
  const { transform } = await loadEsbuild()
  const options = { loader: 'css', minify: true, charset: 'utf8', target } as const
  // esbuild rounds `oklch()` and its kin to sRGB where they fit, which changes how they mix and fade. Unless the target
  // needs that, they pass as unknown functions, whose names have the same length so that the map holds.
  const hide =
    css.search(WIDE_COLOR) >= 0 &&
    css.search(HIDDEN_COLOR) < 0 &&
    !(await transform('a{color:oklch(70% .4 200)}', options)).code.includes('#')
  const input = hide ? css.replace(WIDE_COLOR, (name) => `_${name.slice(1)}`) : css
  const { code, map: json } = await transform(input, { ...options, sourcemap: Boolean(map) })
  const output = hide ? code.replace(HIDDEN_COLOR, (name) => INITIALS[name[1]] + name.slice(1)) : code
  return { css: output.trimEnd(), map: json }
}

type CssSyntaxError = Error & { loc: { line: number; column: number } }

const isSyntaxError = (error: unknown): error is CssSyntaxError => error instanceof Error && 'loc' in error

/** Finds the sheet at fault by trying each alone. */
function describeSyntaxError(error: CssSyntaxError, sources: StyleModule[], options: MinifyOptions): Error {
  const describe = ({ message }: Error, place = {}): Error =>
    problem({
      code: 'CSS_NOT_UNDERSTOOD',
      cause: `Lightning CSS cannot read this CSS (${message}), so esbuild minified it.`,
      remedy: "Correct the CSS, or choose 'esbuild' as the CSS minifier.",
      ...place,
    })
  for (const { id, style } of sources) {
    try {
      withLightningCss({ css: style.css }, [], options)
    } catch (own) {
      if (!isSyntaxError(own)) throw own
      const at = { line: own.loc.line, column: Math.max(0, own.loc.column - 1) }
      return describe(own, { file: id, source: style.css, at })
    }
  }
  return describe(error)
}
