import type { EncodedSourceMap } from '@jridgewell/trace-mapping'
import type { PluginContext } from 'rollup'
import { problem } from '../../../shared/utils/errors.ts'
import { lazyRequire, once } from '../../../shared/utils/lazy.ts'
import { chainMaps } from '../../../shared/utils/source-maps.ts'
import type { CssOutputOptions } from '../options.ts'
import { browsersOf, toLightningTargets } from './browsers.ts'
import type { MappedCss } from './join.ts'
import type { StyleModule } from './sheets.ts'

const lightningcss = lazyRequire<typeof import('lightningcss')>('lightningcss')
const sourcemapCodec = lazyRequire<typeof import('@jridgewell/sourcemap-codec')>('@jridgewell/sourcemap-codec')
const loadEsbuild = once(() => import('esbuild'))

/** The css feature passes its `lightningcss` option along. */
export type MinifyOptions = Pick<CssOutputOptions, 'minify' | 'target'> & { lightningcss?: Record<string, any> }

interface Minified {
  css: string
  map?: string
}

/** Minifies and lowers the CSS that `sources` were joined into. */
export async function minifyCss(
  context: PluginContext,
  joined: MappedCss,
  sources: StyleModule[],
  options: MinifyOptions,
): Promise<MappedCss> {
  if (options.minify === false) return joined
  const browsers = browsersOf(options.target)
  let minified: Minified | undefined
  if (options.minify !== 'esbuild') {
    try {
      minified = withLightningCss(joined, browsers, options)
    } catch (error) {
      if (!isSyntaxError(error)) throw error
      context.warn(describeSyntaxError(error, sources, options))
    }
  }
  // Old style sheets are full of hacks that browsers pass over, and that esbuild leaves as they are.
  const { css, map } = minified ?? (await withEsbuild(joined, browsers))
  if (!map || !joined.map) return { css }
  return { css, map: chainMaps([joined.map, map]) }
}

function withLightningCss({ css, map }: MappedCss, browsers: string[], options: MinifyOptions): Minified {
  // The visitor and CSS modules were applied when the sheets were compiled.
  const { visitor: _visitor, cssModules: _cssModules, ...own } = options.lightningcss ?? {}
  const result = lightningcss().transform({
    ...own,
    targets: own.targets ?? toLightningTargets(browsers),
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

async function withEsbuild({ css, map }: MappedCss, target: string[]): Promise<Minified> {
  const { transform } = await loadEsbuild()
  const result = await transform(css, { loader: 'css', minify: true, charset: 'utf8', target, sourcemap: Boolean(map) })
  return { css: result.code.trimEnd(), map: result.map }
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
