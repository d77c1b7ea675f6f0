/**
 * Features never import each other. A plugin offers a contract as a member of its `api`, and others ask the build's
 * plugins for it by name. This file lists every contract: its type, who offers it, and what holds when no one does.
 */
import type { IncomingMessage } from 'node:http'
import type { ModuleInfo, NormalizedOutputOptions, OutputBundle, OutputOptions, PluginContext } from 'rollup'
import type { FilterPattern } from './bundler/common-options.ts'
import type { HookCache } from './cache/hook-cache.ts'
import type { FileOptions } from './files/options.ts'
import type { DevEnvironment, Plugin, ResolvedConfig, UserConfig } from './types/index.ts'

export interface Contracts {
  /** From the preset: keeps expensive results between runs. Else all is computed each time. */
  hookCache: HookCache
  /** From the preset: the outputs of its config. Without it, only those that the `options` hook sees are known early. */
  presetOutputs: OutputOptions[]
  /** From `html()`: the stylesheets that a chunk's page links ahead of the chunk's own, and after them. Without it, none. */
  pageLinks(
    output: NormalizedOutputOptions,
    preliminaryFileName: string,
  ): Record<'before' | 'after', string[]> | undefined
  /** From `assets()`: how files become URLs, for the features that lack such options. Else each has its defaults. */
  assetOptions: FileOptions & { assetsInclude?: FilterPattern }
  /** From `assets()`. Else the guard expects no copies. */
  publicFolder: PublicFolder
  /** From the features that write files for a chunk. Else a chunk needs nothing. */
  chunkNeeds: NeedsProvider
  /** From the preset: the CSS that Vite's plugins have added to chunks while they rendered. Else there is none. */
  addedStyles: (output: NormalizedOutputOptions) => AddedStyle[]
  /** From manifest: emits the manifest ahead of its turn, for hooks that read or change it. Else there is none. */
  draftManifest: (context: PluginContext, output: NormalizedOutputOptions, bundle: OutputBundle) => void
  /** From the preset: a chunk's needs after Vite's plugins have changed its `viteMetadata`. Else they are unchanged. */
  editedNeeds: (output: NormalizedOutputOptions, preliminaryFileName: string, needs: Needs) => Needs
  /** From `env()` in dev: the constants that pre-bundling is to put into packages. Else it puts in only NODE_ENV. */
  packageDefines: () => Record<string, string>
  /** From `workers()`: the modules and files that its own builds put into an output. It answers in `generateBundle`. */
  bundledSources: (output: NormalizedOutputOptions) => readonly string[]
  /** From `workers()`. Else a script in `new Worker(new URL())` is copied like any file. */
  bundlesWorkers: true
  /** From `workers()` in dev. Else no module counts as a worker's. */
  devWorkers: {
    /** Whether a worker starts by importing this module, though no module of the graph does. */
    imports(id: string): boolean
    /** Whether the module is a worker's script, or is imported by one. */
    runs(environment: DevEnvironment, id: string): boolean
  }
  /** From `workers()`, in a worker's own build. Else the build is for a page or a server. */
  workerScript: WorkerScript

  /** From `css()`: what it calls its files. Else stylesheets are files like any other. */
  stylesheets: { fileName?: string; output?: string; codeSplit?: boolean }
  /** From `css()`. Else a page's styles stay as they are. */
  pageStyles: PageStyles
  /** From `css()`: runs PostCSS on the text of a `style` attribute. Else it stays as it is. */
  processDeclarations: (css: string, page: string) => Promise<string>
  /** From Vite as the host, which bundles the stylesheets that a page imports. */
  bundlesImportedStyles: true

  /** From `html()`. Else no output counts as a page of ours, and the dev server answers for no page. */
  handlesPages: true
  /** From `html()` in dev. Else only the root has pages. */
  devSite: (config: ResolvedConfig) => DevSite | undefined
  /** From `env()`, which replaces `%NAME%` in pages. Else that is left to the host. */
  fillsPageVariables: true

  /** From `preload()`, which also has the polyfill. Else `css()` makes lazy imports wait for their styles. */
  preloadsLazyImports: true
  /** From the preset's `build.integrity`: each page's import map lists hashes. */
  listsIntegrity: true
  /** From `manifest()`. Else a server's build need not name its stylesheets. */
  writesManifest: true
  /** From `minify()`. */
  minifies: true
  /** From `serve()`: the build is for development. */
  servesBuild: true
  /** From `serve({ hot: true })`, with a text that tells it from other calls. */
  servesHot: string

  /** From `resolve()`. Else a worker brings `@rollup/plugin-node-resolve` and `@rollup/plugin-commonjs`. */
  resolver: { convertsCommonJs: boolean }
  /** From `resolve()` in dev: the error for an import that no plugin resolves. Else the error has no remedy of its own. */
  unresolved: (source: string, importer: string) => Error
  /** From a plugin whose `transform` makes JavaScript of these module types. Else Rollup reads a module by its name. */
  compiles: string[]

  /** From `web()`, until it has put the features in its place. */
  presetOptions: UserConfig
  /** From the preset after that. Else each feature sets itself up. */
  hasPreset: true
  /** From the guard against lost files. Else the first feature adds one. */
  guard: true
}

/** The order is: first, `enforce: 'pre'` plugins, early, other plugins, late, `enforce: 'post'` plugins, last. */
export type Slot = 'first' | 'early' | 'late' | 'last'

/** What a plugin of ours says about its place among others, in its `api`. */
export interface OrderTraits {
  /** Where it runs in the preset, if that is not its feature's slot. */
  slot?: Slot
  /** Plugins that do the same job. The user has set them up, so they go first, and this one takes what they leave. */
  yieldsTo?: string[]
  /** Plugins that cannot do their job here, so this one goes first. */
  precedes?: string[]
  /** Resolvers that answer last, after all of the user's other plugins. This one then answers after them. */
  resolvesAfter?: string[]
  /** It compiles TypeScript and JSX, which a compiler of the user's must get as they were written. */
  isCompiler?: boolean
  /** It can only read JavaScript. */
  followsCompilers?: boolean
}

export const inSlot = (slot: Slot, plugin: Plugin): Plugin => Object.assign(plugin, { api: { ...plugin.api, slot } })

/** The `api` of a plugin of ours. */
export type Offers = Partial<Contracts> & OrderTraits

export type Providers = readonly Pick<Plugin, 'api'>[]

/** Every offer of a contract, in the order of the plugins. */
export const offersOf = <Name extends keyof Contracts>(plugins: Providers, name: Name): Contracts[Name][] =>
  plugins.map(({ api }) => api?.[name]).filter(Boolean)

export const offerOf = <Name extends keyof Contracts>(plugins: Providers, name: Name): Contracts[Name] | undefined =>
  plugins.find(({ api }) => api?.[name])?.api[name]

export const isOffered = (plugins: Providers, name: keyof Contracts): boolean => offerOf(plugins, name) !== undefined

export const compilerFor = (plugins: readonly Plugin[], moduleType: string): Plugin | undefined =>
  plugins.find((plugin) => offerOf([plugin], 'compiles')?.includes(moduleType))

/** Of several instances of `assets()`, the one for all files speaks. */
export function assetOptionsOf(plugins: Providers): Contracts['assetOptions'] | undefined {
  const offers = offersOf(plugins, 'assetOptions')
  return offers.find(({ include }) => !include) ?? offers[0]
}

/** One call of a feature's function. Each of its plugins carries it as `api.feature`. */
export interface Feature {
  readonly name: string
  readonly options: Record<string, any>
  /** The preset has this feature, and runs a listed instance in its own place. */
  readonly isInPreset: boolean
  /** It works file by file, so an instance with `include` can take some files from another. */
  readonly isPerFile: boolean
  /** A worker's own build gets a copy of it. */
  readonly forWorkers: boolean
  /** Fresh build plugins with the same options, apart from `overrides`. */
  build(overrides?: object): Plugin[]
  /** Fresh plugins for a dev server: the adapter, or the build plugins if the feature needs none. */
  dev(overrides?: object): Plugin[]
}

export const featureOf = (plugin: Pick<Plugin, 'api'>): Feature | undefined => plugin.api?.feature

export interface PublicFolder {
  path: string
  /** Whether the plugin copies it into each output. */
  isCopied: boolean
}

/** What a worker's own build makes. */
export interface WorkerScript {
  /** It cannot use `import.meta`: it is a classic script, or runs from a blob. */
  lacksImportMeta: boolean
  /** It runs from a blob or data URL, against which no path resolves. */
  isInline: boolean
}

/** What a chunk needs beside its imports, as output file names. */
export interface Needs {
  /** The chunk's own stylesheets. */
  readonly stylesheets: readonly string[]
  /** The stylesheets of the chunk and of all that it imports statically, in cascade order. */
  readonly allStylesheets: readonly string[]
  /** The stylesheets that the chunk's lazy imports may wait for. */
  readonly lazyStylesheets: readonly string[]
  /** The files that the chunk and its own stylesheets refer to. */
  readonly assets: readonly string[]
  /** Whether the chunk held only stylesheets, and so is not written. */
  readonly isDropped: boolean
}

/**
 * It answers once the provider's `renderChunk` has run for any chunk of that output,
 * so in later `renderChunk` hooks and in `generateBundle`. The name is the one that `renderChunk` sees.
 */
export type NeedsProvider = (output: NormalizedOutputOptions, preliminaryFileName: string) => Partial<Needs>

/**
 * Renders stylesheets that a page has loaded with `this.load` and that belong to no chunk.
 * It is called in `generateBundle`, and emits through the caller's context.
 */
export interface PageStyles {
  /** Whether a stylesheet that a script imports may not apply as a link does: it is scoped, or goes to a shadow root. */
  importsDifferFromLinks: boolean
  /** Whether it compiled a module. The CSS of any other is in the hands of another plugin. */
  compiled(module: ModuleInfo): boolean
  /** The finished CSS of an `?inline` module, for a `<style>` in the output file `page`. */
  text(context: PluginContext, output: NormalizedOutputOptions, id: string, page: string): Promise<string>
  /** Emits a module as a stylesheet of its own, and gives the file's name. */
  file(context: PluginContext, output: NormalizedOutputOptions, id: string): Promise<string>
}

export interface DevPageSource {
  /** With `render` it need not exist. */
  file: string
  /** Makes the page's text, if that is not the file's. */
  render?(): Promise<string>
}

/** What the dev server sends for a file of the build: some code, or a redirect to its source. */
export type BuiltFileAnswer = { type: 'js' | 'css'; code: string } | { location: string }

/**
 * The pages of a config whose inputs are scripts. They are generated, or lie outside the root's top: in the public
 * folder, or with the output.
 */
export interface DevSite {
  /** The folder of the hand-written page, whose files are served as they are, unless that is the root or `publicDir`. */
  folder?: string
  /** The page at a decoded URL path, if it is not the root's file of that name. */
  findPage(path: string): DevPageSource | undefined
  /** Answers a request for a file that a build writes. The URL has no base. */
  answer(request: IncomingMessage, environment: DevEnvironment): Promise<BuiltFileAnswer | undefined>
}

/** The key under which `css()` keeps a compiled stylesheet in a module's `meta`. */
export const CSS_META = 'web:css'

/** A file that a stylesheet's `url()` refers to, and that was not inlined. */
export interface StyleFile {
  /** The text that stands for the URL in `css`, always inside double quotes. It depends on no absolute path. */
  placeholder: string
  /** A project file is emitted. A public file is only referred to. */
  type: 'asset' | 'public'
  /** The absolute path of a project file, or the decoded root path (`/a.png`) of a public one. */
  path: string
  /** The query and fragment to keep after the URL. */
  suffix: string
}

/** Plain CSS that belongs to a chunk and to no module. */
export interface AddedStyle {
  id: string
  chunk: string
  css: string
}

/** A compiled stylesheet. It lives in the module's `meta`, so it is JSON-safe and survives Rollup's cache. */
export interface StyleMeta {
  /** Plain CSS. Only external `@import`s remain. */
  css: string
  /** The source map as JSON, with absolute sources. */
  map?: string
  files: StyleFile[]
  /** `apply` joins the chunk's stylesheet. The others are exported: as text (`?inline`), a URL (`?url`) or a CSSStyleSheet. */
  use: 'apply' | 'text' | 'url' | 'sheet'
  /** Whether it is a CSS module with no global rules, which is dropped when none of its names is used. */
  scoped: boolean
}

export const styleMetaOf = (info: ModuleInfo | null): StyleMeta | undefined => info?.meta[CSS_META]
