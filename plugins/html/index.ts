import { defineAdapter, defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { htmlBuild } from './build.ts'
import { htmlDev as dev } from './dev.ts'
import { pageSupport } from './in-vite.ts'
import { HTML_ALTERNATIVES, HTML_CONFIG, HTML_PLUGIN_RULES, type HtmlPluginOptions } from './options.ts'

export type { GeneratedPageOptions, HtmlAttributes, HtmlTemplateData } from './options.ts'
export { makeHtmlAttributes } from './generated-page.ts'

/** Builds HTML pages as entries, with the scripts, styles and files that they refer to, or makes pages for scripts. */
export const html: (options?: HtmlPluginOptions) => Plugin[] = defineFeature({
  name: 'html',
  offers: () => ({ handlesPages: true }),
  forWorkers: false,
  rules: HTML_PLUGIN_RULES,
  alternatives: HTML_ALTERNATIVES,
  config: HTML_CONFIG,
  slot: 'late',
  inVite: { early: 'vite:html-inline-proxy', late: 'vite:build-html', buildSupport: pageSupport },
  build: htmlBuild,
  dev,
})

/** The dev adapter alone, for a dev server. */
export const htmlDev: (options?: HtmlPluginOptions) => Plugin[] = defineAdapter(html, { needsServer: true })

export { html as default, type HtmlPluginOptions }
