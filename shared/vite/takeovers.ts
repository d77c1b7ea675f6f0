import type { Plugin } from '../types/plugin.ts'
import type { EnvironmentConfig } from '../types/resolved-config.ts'
import {
  assetsOptions,
  cssOptions,
  envOptions,
  globOptions,
  htmlOptions,
  jsonOptions,
  wasmOptions,
  workersOptions,
  type OptionsFromVite,
} from './options.ts'
import { pageSupport } from './pages.ts'

/** How a feature takes its files over from Vite. A place is the name of the plugin of Vite's that it runs ahead of. */
export interface Takeover {
  options: OptionsFromVite
  /** The place of the feature's first plugin, if that makes modules of files. */
  early?: string
  /** The place of all that works on JavaScript or on the output: after the user's plugins. */
  late: string
  /** Plugins for a build that supply what the feature would get from other features. */
  buildSupport?: (config: EnvironmentConfig) => Plugin[]
}

export const TAKEOVERS: Record<string, Takeover | undefined> = {
  // By its late place, Vite has taken the URLs that start workers.
  assets: { options: assetsOptions, early: 'vite:asset', late: 'vite:asset-import-meta-url' },
  css: { options: cssOptions, early: 'vite:css', late: 'vite:css-post' },
  env: { options: envOptions, late: 'vite:define' },
  glob: { options: globOptions, late: 'vite:dynamic-import-vars' },
  html: { options: htmlOptions, early: 'vite:html-inline-proxy', late: 'vite:build-html', buildSupport: pageSupport },
  json: { options: jsonOptions, early: 'builtin:vite-json', late: 'vite:define' },
  wasm: { options: wasmOptions, early: 'vite:wasm-helper', late: 'vite:define' },
  workers: { options: workersOptions, early: 'vite:worker', late: 'vite:worker-import-meta-url' },
}
