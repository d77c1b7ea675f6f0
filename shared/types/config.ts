import type { InputOption, MinimalPluginContext, ObjectHook } from 'rollup'
import type { Consumer, Platform } from '../bundler/common-options.ts'
import type { FileOptions, RenderBuiltUrl } from '../files/options.ts'
import type { EnvironmentResolveOptions, ResolveOptions } from '../resolver/options.ts'
import type { BuildOptions } from './build-options.ts'
import type { DepOptimizationOptions } from './deps-options.ts'
import type { Logger, LogLevel } from './logger.ts'
import type { Awaitable, PluginOption } from './plugin.ts'
import type { PreviewOptions, ServerOptions } from './server-options.ts'

/** What a config function and the `config` hook are told. */
export interface ConfigEnv {
  command: 'build' | 'serve'
  mode: string
  isSsrBuild?: boolean
  isPreview?: boolean
}

export interface DevOptions {
  /** Files to compile before they are asked for. */
  warmup?: string[]
  /** Compile a module's imports before they are asked for. Default: on for browsers. */
  preTransformRequests?: boolean
  /** Which modules get source maps. Default: JavaScript. */
  sourcemap?:
    | boolean
    | {
        /** Maps for scripts. */
        js?: boolean
        /** Maps for stylesheets. */
        css?: boolean
      }
  /** Tells plugins whether the environment can start over. The server does not read it. Default: on for browsers. */
  recoverable?: boolean
  /** Compile modules for the module runner. Default: on for servers. */
  moduleRunnerTransform?: boolean
}

/** What each environment can set for itself. */
export interface EnvironmentOptions {
  /** Who runs the code. Default: `'client'` for the environment of that name, else `'server'`. */
  consumer?: Consumer
  /** The entry files. Default: `index.html`. */
  input?: InputOption
  /** Global names and the code that replaces them. A value that is no string is written as JSON. */
  define?: Record<string, any>
  /** How imports are resolved. */
  resolve?: EnvironmentResolveOptions
  /** Leave `process.env` as it is. Default: on for servers. */
  keepProcessEnv?: boolean
  /** How the dev server pre-bundles dependencies. */
  optimizeDeps?: DepOptimizationOptions
  /** How the dev server compiles. */
  dev?: DevOptions
  /** How the app is built. */
  build?: BuildOptions
}

export interface SsrOptions extends Pick<EnvironmentResolveOptions, 'external' | 'noExternal'> {
  /** The server's runtime. Default: `'node'`. */
  target?: 'node' | 'webworker'
  /** How the server resolves imports. */
  resolve?: Pick<EnvironmentResolveOptions, 'conditions' | 'externalConditions' | 'mainFields'>
  /** How the dev server pre-bundles the server's dependencies. */
  optimizeDeps?: DepOptimizationOptions
}

/** The preset's options. They have the names and shape of Vite's config. */
export interface UserConfig extends Omit<EnvironmentOptions, 'consumer'> {
  /** The project folder, where index.html is. Default: the working folder. */
  root?: string
  /** Where the app is served: a path, a full URL, or `'./'` for anywhere. Default: `'/'`. */
  base?: string
  /** `'node'` builds a program for Node. Default: `'browser'`. */
  platform?: Platform
  /** Chooses the `.env` files. Default: `'development'` when serving and `'production'` when building. */
  mode?: string
  /** The folder whose files are served as they are. Default: `'public'`. */
  publicDir?: string | false
  /** The folder for caches. Default: `node_modules/.rollup-web`. */
  cacheDir?: string
  /** Rollup and Vite plugins. */
  plugins?: PluginOption[]
  /** How imports are resolved. */
  resolve?: ResolveOptions
  /** Optimise SVG files with SVGO, with its default config or this one. Default: `false`. */
  svgo?: FileOptions['svgo']
  /** The folder of the `.env` files, or `false` to read none. Default: the root. */
  envDir?: string | false
  /** The prefixes of the variables that code may read. Default: `'VITE_'`. */
  envPrefix?: string | string[]
  /** The dev server. */
  server?: ServerOptions
  /** The preview server. */
  preview?: PreviewOptions
  /** What answers a path with no file: index.html (`'spa'`), a 404 (`'mpa'`), or your middleware (`'custom'`). */
  appType?: 'spa' | 'mpa' | 'custom'
  /** The `ssr` environment's options, in their short form. */
  ssr?: SsrOptions
  /** Options for `client`, `ssr` and further environments. */
  environments?: Record<string, EnvironmentOptions>
  /** Options that Vite calls experimental. */
  experimental?: {
    /** Chooses the URL of each output file, in place of `base`. */
    renderBuiltUrl?: RenderBuiltUrl
    /** Has no effect: `import.meta.hot.acceptExports` always works. */
    hmrPartialAccept?: boolean
  }
  /** The least important kind of message to show. Default: `'info'`. */
  logLevel?: LogLevel
  /** Receives the messages, in place of the terminal. */
  customLogger?: Logger
  /** Clear the terminal before some messages. Default: `true`. */
  clearScreen?: boolean
}

/** The options of the JavaScript API, which are merged over the config file. */
export interface InlineConfig extends UserConfig {
  /** The config file, or `false` for none. Default: `rollup.config.*`, else `vite.config.*`, in the root. */
  configFile?: string | false
  /** Has no effect, and gets a warning: one loader reads every config. */
  configLoader?: 'bundle' | 'runner' | 'native'
  /** `false` reads no `.env` files. */
  envFile?: false
  /** Ignore the cache of pre-bundled dependencies. */
  forceOptimizeDeps?: boolean
}

declare module './plugin.ts' {
  interface Plugin<Api = any> {
    /** Use the plugin only when serving or only when building. */
    apply?: 'serve' | 'build' | ((config: UserConfig, env: ConfigEnv) => boolean)
    /** Changes the config before it is resolved. */
    config?: ObjectHook<
      (
        this: MinimalPluginContext,
        config: UserConfig,
        env: ConfigEnv,
      ) => Awaitable<Omit<UserConfig, 'plugins'> | null | void>
    >
    /** Changes one environment's options before they are resolved. */
    configEnvironment?: ObjectHook<
      (
        this: MinimalPluginContext,
        name: string,
        options: EnvironmentOptions,
        env: ConfigEnv & { isSsrTargetWebworker?: boolean },
      ) => Awaitable<EnvironmentOptions | null | void>
    >
  }
}
