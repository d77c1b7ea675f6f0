import type { PluginContext } from 'rollup'
import { pathOf } from '../../shared/bundler/ids.ts'
import { isOffered } from '../../shared/contracts.ts'
import type { FileSettings } from '../../shared/files/settings.ts'
import { parsePage } from '../../shared/html/parse.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { problem } from '../../shared/utils/errors.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { findFiles, readPlainStylesheets } from './files.ts'
import { inlineQuery } from './inline-modules.ts'
import { findLazyImports } from './lazy-imports.ts'
import { locate } from './locate.ts'
import type { HtmlPluginOptions } from './options.ts'
import { findPageStyles, type Page, type PageReader } from './page.ts'
import { findScriptGroups, keepSideEffects } from './scripts.ts'
import { findStyles } from './styles.ts'

/** What the pages of one build share. */
export interface Build {
  options: HtmlPluginOptions
  settings: FileSettings
  plugins: readonly Plugin[]
  hasOneEntry: boolean
  /** Whether the outputs, as far as the config tells, can have further ES modules. */
  splitsModules: boolean
  /** An old browser loads one chunk for a page, which must then run all its scripts. */
  hasLegacyOutput: boolean
  /** The code of inline scripts and styles, by id. */
  modules: Map<string, string>
}

const importAll = (ids: string[]): string => ids.map((id) => `import ${jsString(id)};\n`).join('')

function polyfills({ options: { modulePreload = true }, plugins }: Build): string[] {
  const isWanted = typeof modulePreload === 'object' ? modulePreload.polyfill !== false : modulePreload
  return isWanted && isOffered(plugins, 'preloadsLazyImports') ? ['vite/modulepreload-polyfill'] : []
}

async function createReader(context: PluginContext, build: Build, file: string, html: string): Promise<PageReader> {
  const parsed = await parsePage(html)
  const counts = { js: 0, css: 0 }
  async function resolveFile(specifier: string): Promise<string | undefined> {
    const resolved = await context.resolve(specifier, file).catch(() => null)
    return resolved && !resolved.external ? pathOf(resolved.id) : undefined
  }
  return {
    context,
    file,
    html,
    parsed,
    options: build.options,
    settings: build.settings,
    pageStyles: findPageStyles(build.plugins),
    importsCss: isOffered(build.plugins, 'bundlesImportedStyles'),
    elements: parsed.elements.filter((element) => !element.attributes.has('vite-ignore')),
    locate: (url, from = file) => locate(url, from, build.settings, resolveFile),
    addModule(code, language, ...flags) {
      const id = file + inlineQuery(counts[language]++, language, ...flags)
      build.modules.set(id, code)
      return id
    },
  }
}

/** Finds all that a page refers to, and gives the code of the module that stands for the page in the build. */
export async function analysePage(
  context: PluginContext,
  build: Build,
  file: string,
  html: string,
): Promise<{ page: Page; code: string }> {
  const reader = await createReader(context, build, file, html)
  for (const at of reader.parsed.openTags) {
    const cause = 'A tag is still open here, so a browser takes what follows for its attributes.'
    const remedy = 'Add the ">" or the quote that it lacks.'
    context.warn(problem({ code: 'HTML_OPEN_TAG', cause, remedy, file, source: html, at }))
  }
  const lazyImports = await findLazyImports(reader, build.splitsModules)
  const groups = await findScriptGroups(reader, build.hasOneEntry && !lazyImports.length, build.hasLegacyOutput)
  const styles = await findStyles(reader)
  const bundled = [...groups, ...Object.values(styles)].flat().map(({ element }) => element)
  const files = await findFiles(reader, new Set(bundled))
  const plainStylesheets = await readPlainStylesheets(
    reader,
    files.flatMap(({ targets }) => targets),
  )
  await Promise.all(groups.flat().map(({ id }) => keepSideEffects(reader, id)))

  const own = groups.find(([{ element }]) => !element.isInert)
  const scriptGroups = groups.map((scripts) => {
    if (scripts === own) return { entry: file, scripts }
    const entry = reader.addModule(importAll(scripts.map(({ id }) => id)), 'js')
    context.emitFile({ type: 'chunk', id: entry, preserveSignature: false, name: chunkName(file) })
    return { entry, scripts }
  })
  const imported = [...styles.merged, ...(own ?? [])].map(({ id }) => id)
  const code = importAll([...(own ? polyfills(build) : []), ...imported])
  return {
    page: { file, html, parsed: reader.parsed, scriptGroups, lazyImports, styles, files, plainStylesheets },
    code,
  }
}

const chunkName = (file: string): string => file.replace(/^.*\/|\.\w+$/g, '')
