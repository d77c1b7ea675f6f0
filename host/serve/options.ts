import { HTTP_RULES } from '../../preset/config/server-rules.ts'
import type { HttpOptions, HttpServer } from '../../shared/types/server-options.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'
import { encodePath } from '../../shared/utils/urls.ts'

export interface ServeOptions extends HttpOptions {
  /**
   * Serve the sources with hot updates, while Rollup still writes its output. A string names the config file, for a
   * watcher that is started from code. Default: `false`, which serves each build and reloads.
   */
  hot?: boolean | string
  /**
   * Folders of files to serve beside the build's, or `false` for none. Of two that have a file, the first wins.
   * Default: the preset's, else `public`.
   */
  publicDir?: string | string[] | false
  /** The page for a URL that names no file: `true` for `/index.html`, a path, or `false` for a 404. Default: `true`. */
  historyApiFallback?: boolean | string
  /** The file extensions of media types, like `{ 'text/plain': ['glsl'] }`. They go over the built-in ones. */
  mimeTypes?: Record<string, string[]>
  /**
   * `'bundle'` also reloads pages from another server, through code in each entry. `false` reloads none. Default:
   * `true`.
   */
  liveReload?: boolean | 'bundle'
  /** More files or folders whose changes reload the pages, such as a backend's templates. */
  watch?: string | string[]
  /** Print the server's URLs. Default: `true`. */
  verbose?: boolean
  /** Called with the HTTP server once it listens. */
  onListening?: (server: HttpServer) => unknown
}

export const SERVE_RULES: RulesFor<ServeOptions> = {
  ...HTTP_RULES,
  hot: 'boolean|string',
  publicDir: 'string|array|false',
  historyApiFallback: 'boolean|string',
  mimeTypes: { '*': 'array' },
  liveReload: "boolean|'bundle'",
  watch: 'string|array',
  verbose: 'boolean',
  onListening: 'function',
}

/** For the options of rollup-plugin-serve and rollup-plugin-livereload. */
export const SERVE_ALTERNATIVES: Record<string, string> = {
  contentBase: 'publicDir, which takes a folder or a list of them',
  openPage: "open: '/the/page'",
}

/** Those that the dev server has too, under `server`. */
export const httpOptionsOf = (options: ServeOptions): HttpOptions =>
  Object.fromEntries(Object.entries(options).filter(([name]) => Object.hasOwn(HTTP_RULES, name)))

/** The URL path of the page that `historyApiFallback` names. */
export const fallbackPathOf = (page: string): string => encodePath(page.replace(/^\.?\/?/, '/'))

/** The same for one call of `serve()` each time that its config is evaluated. */
export const hotKeyOf = ({ hot, host, port }: ServeOptions): string => JSON.stringify([hot, host, port])

/** The media type that `mimeTypes` gives a file, if any. */
export function statedTypeOf(file: string, { mimeTypes = {} }: Pick<ServeOptions, 'mimeTypes'>): string | undefined {
  const isOfFile = (extension: string): boolean =>
    file.toLowerCase().endsWith(`.${extension.replace(/^\./, '').toLowerCase()}`)
  return Object.keys(mimeTypes).find((type) => mimeTypes[type]?.some(isOfFile))
}
