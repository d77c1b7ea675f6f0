import { FEATURE_RULES, type FeatureOptions } from '../bundler/common-options.ts'
import type { RulesFor } from '../utils/check-options.ts'

/** A size in bytes, or a function that decides for one file: a boolean, a size, or nothing for the default. */
export type InlineLimit = number | ((file: string, content: Buffer) => boolean | number | undefined)

/** Chooses the URL of an output file: a URL, code that computes one, relative or not, or nothing for the default. */
export type RenderBuiltUrl = (
  fileName: string,
  context: { type: 'asset' | 'public'; hostId: string; hostType: 'js' | 'css' | 'html'; ssr: boolean },
) => string | { relative?: boolean; runtime?: string } | undefined

/** The options of plugins that write URLs. One that is not set is taken from `assets()`, if that is in the build. */
export interface FileOptions extends FeatureOptions {
  /** Where the output is served: a path, a full URL, or `'./'` for URLs relative to each output file. Default: `'./'`. */
  base?: string
  /** The folder whose files are served as they are, relative to the root. Default: none. */
  publicDir?: string | false
  /** Files smaller than this become data URLs. Default: 4096. */
  inlineLimit?: InlineLimit
  /** Optimise SVG files with SVGO, with its default config or this one. Default: `false`. */
  svgo?: boolean | Record<string, unknown>
  /** `false` computes URLs but writes no files, for a server build beside a client build. Default: `true`. */
  emitAssets?: boolean
  /** Chooses the URL of each output file, in place of `base`. */
  renderBuiltUrl?: RenderBuiltUrl
  /** In dev, the origin that URLs start with, for pages that another server sends. */
  origin?: string
  /** Refer to files so that the bundler of a library's consumer follows them. Default: `false`. */
  library?: boolean
}

export const FILE_RULES: RulesFor<FileOptions> = {
  ...FEATURE_RULES,
  base: 'string',
  publicDir: 'string|false',
  inlineLimit: 'number|function',
  svgo: 'boolean|object',
  emitAssets: 'boolean',
  renderBuiltUrl: 'function',
  origin: 'string',
  library: 'boolean',
}
