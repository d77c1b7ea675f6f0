import type { InputOption, RollupOptions, WatcherOptions } from 'rollup'
import type { InlineLimit } from '../files/options.ts'
import type { RulesFor } from '../utils/check-options.ts'

export type LibraryFormat = 'es' | 'cjs' | 'umd' | 'iife' | 'system'

export interface LibraryOptions {
  /** The entry file or files. */
  entry?: InputOption
  /** The global variable, for `umd` and `iife`. */
  name?: string
  /** Default: `es` and `umd`, or `es` and `cjs` for several entries. */
  formats?: LibraryFormat[]
  /** The entry's file name without its extension, or a function that gives the whole name. Default: the package's name. */
  fileName?: string | ((format: string, entryName: string) => string)
  /** The stylesheet's name without `.css`. Default: `fileName`, or the package's name. */
  cssFileName?: string
  /** `'emit'` writes images, fonts, wasm and workers as files that the consumer's bundler follows. Default: `'inline'`. */
  assets?: 'inline' | 'emit'
  /** Leave the stylesheet to the consumer, keep an `import` of it in each chunk, or inject it. Default: `'extract'`. */
  css?: 'extract' | 'import' | 'inject'
}

export interface ModulePreloadOptions {
  /** Add a polyfill for `<link rel="modulepreload">` to each page. Default: `true`. */
  polyfill?: boolean
  /** Changes the list of files that are preloaded for a chunk. */
  resolveDependencies?: (
    fileName: string,
    files: string[],
    context: { hostId: string; hostType: 'html' | 'js' },
  ) => string[]
}

export const MODULE_PRELOAD_RULES: RulesFor<ModulePreloadOptions> = {
  polyfill: 'boolean',
  resolveDependencies: 'function',
}

export interface BuildOptions {
  /** The bundler that `rollup-web build` runs. Default: `'rollup'`. */
  bundler?: 'rollup' | 'rolldown'
  /** The browsers or language level to lower syntax for. Default: `'baseline-widely-available'`. */
  target?: string | string[] | false
  /** The output folder, relative to the root. Default: `'dist'`. */
  outDir?: string
  /** The folder for chunks and assets, inside `outDir`. Default: `'assets'`. */
  assetsDir?: string
  /** Files smaller than this become data URLs. Default: 4096. */
  assetsInlineLimit?: InlineLimit
  /** One stylesheet a chunk, or with `false` one in all. Default: `true`, except for libraries. */
  cssCodeSplit?: boolean
  /** The browsers to lower CSS for. Default: `target`. */
  cssTarget?: string | string[] | false
  /** Minify CSS. Default: as `minify`, and on for servers. */
  cssMinify?: boolean | 'lightningcss' | 'esbuild'
  /** Write source maps: as files, inside the chunks, or as files that no comment points to. Default: `false`. */
  sourcemap?: boolean | 'inline' | 'hidden'
  /** Minify JavaScript. Default: on for browsers. */
  minify?: boolean | 'oxc' | 'esbuild' | 'terser'
  /** Options for `minify: 'terser'`. */
  terserOptions?: Record<string, any>
  /** Preloading of the chunks that a page or a lazy import needs. */
  modulePreload?: boolean | ModulePreloadOptions
  /** The older name of `modulePreload.polyfill`. */
  polyfillModulePreload?: boolean
  /** Bundler options, merged over those of the Rollup config. */
  rollupOptions?: RollupOptions
  /** Another name for `rollupOptions`. */
  rolldownOptions?: RollupOptions & Record<string, any>
  /** Options for `@rollup/plugin-commonjs`. */
  commonjsOptions?: Record<string, any>
  /** The files in which `import()` with a variable is expanded. Default: all outside node_modules. */
  dynamicImportVarsOptions?: {
    /** Expand it only in these files. */
    include?: string | RegExp | (string | RegExp)[]
    /** Leave it as it is in these files. */
    exclude?: string | RegExp | (string | RegExp)[]
  }
  /** Write the output to disk. Default: `true`. */
  write?: boolean
  /** Remove what earlier builds left in `outDir`. Default: only if it lies inside the root. */
  emptyOutDir?: boolean | null
  /** Copy the public folder into `outDir`. Default: `true`. */
  copyPublicDir?: boolean
  /** Write `.vite/manifest.json`, or the named file, for a backend. */
  manifest?: boolean | string
  /** Write the licences of bundled dependencies to `.vite/license.md`, or to the named file. */
  license?:
    | boolean
    | {
        /** The file, relative to `outDir`. A name that ends in `.json` gets JSON. */
        fileName?: string
      }
  /** Add subresource integrity hashes to scripts, stylesheets, preloads and lazy chunks. */
  integrity?: boolean
  /** Build a library. */
  lib?: LibraryOptions | false
  /** Build for a server, from this entry if it is a string. */
  ssr?: boolean | string
  /** Write `.vite/ssr-manifest.json`, or the named file, which maps modules to the files that they need. */
  ssrManifest?: boolean | string
  /** Write assets in the `ssr` build too. */
  ssrEmitAssets?: boolean
  /** Write assets in this environment's build. Default: only for browsers. */
  emitAssets?: boolean
  /** Show gzipped sizes in the report. Default: `true`. */
  reportCompressedSize?: boolean
  /** Warn about chunks above this size in kB. Default: 500. */
  chunkSizeWarningLimit?: number
  /** Rebuild on changes. */
  watch?: WatcherOptions | null
}

export interface ResolvedBuildOptions
  extends
    Required<Omit<BuildOptions, 'polyfillModulePreload' | 'createEnvironment'>>,
    Pick<BuildOptions, 'createEnvironment'> {
  modulePreload: false | ModulePreloadOptions
  minify: false | 'oxc' | 'esbuild' | 'terser'
}
