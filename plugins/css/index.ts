import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { cssBuild } from './build.ts'
import { CSS_CONFIG } from './config.ts'
import { cssDev as dev } from './dev.ts'
import { CSS_ALTERNATIVES, CSS_PLUGIN_RULES, type CssPluginOptions } from './options.ts'

export type { CssModulesOptions } from './compile-options.ts'

/** Compiles CSS, CSS modules, Sass, Less and Stylus, and writes the stylesheets that each chunk needs. */
export const css: (options?: CssPluginOptions) => Plugin[] = defineFeature({
  name: 'css',
  offers: ({ fileName, output, codeSplit }) => ({ stylesheets: { fileName, output, codeSplit } }),
  isPerFile: true,
  rules: CSS_PLUGIN_RULES,
  alternatives: CSS_ALTERNATIVES,
  config: CSS_CONFIG,
  slot: 'late',
  inVite: { early: 'vite:css', late: 'vite:css-post' },
  build: cssBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const cssDev: (options?: CssPluginOptions) => Plugin[] = defineAdapter(css, { needsServer: true })

export { css as default, type CssPluginOptions }
