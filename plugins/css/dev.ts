import { isAbsolute } from 'node:path'
import type { PluginContext } from 'rollup'
import { removeParameters } from '../../shared/bundler/ids.ts'
import { CSS_META, type StyleMeta } from '../../shared/contracts.ts'
import { devUrl, devUrlOfPath } from '../../shared/files/dev-url.ts'
import { trackGlobsInDev } from '../../shared/files/glob-tracking.ts'
import { prepareFile } from '../../shared/files/prepare.ts'
import type { FileSettings } from '../../shared/files/settings.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { shortHash } from '../../shared/utils/hash.ts'
import { isFile } from '../../shared/utils/paths.ts'
import { serializeMap } from './compile/maps.ts'
import { createInstance, type Instance } from './instance.ts'
import { keepDeclarationsCurrent } from './modules/declarations-dev.ts'
import { detailsOf, modulesOptions, type CssPluginOptions } from './options.ts'
import { replaceFileUrls, type FileReference } from './referenced-files.ts'
import { STYLE_ID } from './request.ts'
import { importRewriters } from './sheet-imports.ts'
import { createStyleSources, type Style, type ToScript } from './sources.ts'
import { applyingImport, moduleCode, sheetCode } from './style-code.ts'
import {
  hasStyleTarget,
  insertStyleCode,
  PLACE_STYLE_IMPORT,
  styleTargetImports,
  styleTargetRuntime,
} from './style-target.ts'

/** The dev adapter: styles are put into the page by their modules, and replaced there when they change. */
export function cssDev(given: CssPluginOptions): Plugin[] {
  const options = { ...given, sourcemap: given.devSourcemap ?? false }
  const instance = createInstance(options)
  const sources = createStyleSources(instance, trackGlobsInDev(), true)
  /** When each file in a `url()` last changed. A browser would go on showing what it has under the same URL. */
  const versions = new Map<string, number>()

  async function urlOf({ type, path, suffix, inline }: FileReference, settings: FileSettings): Promise<string> {
    if (type === 'public') return devUrlOfPath(path, settings) + suffix
    if (inline) return (await prepareFile(path, settings, true)).dataUrl!
    const version = versions.get(path) ?? 0
    versions.set(path, version)
    return devUrl(path, settings) + (version ? suffix.replace(/^\??/, (mark) => `?v=${version}${mark && '&'}`) : suffix)
  }

  const toScript: ToScript = async function (style, id) {
    const { settings } = style.compiler
    const sheet = await replaceFileUrls(this, style, (file) => urlOf(file, settings))
    for (const component of componentFilesOf(this, id)) this.addWatchFile(component)
    const map = serializeMap(sheet)
    const { use } = style.request
    const css = map && use !== 'text' ? sheet.css + mapComment(map) : sheet.css
    if (use === 'direct' || use === 'raw') return { code: css, map: { mappings: '' } }
    const meta: StyleMeta = { css: sheet.css, map, files: [], use, scoped: Boolean(style.exports) }
    const script =
      use === 'apply'
        ? appliedCode(style, css, id, instance)
        : applyingImport(style, id, instance) + exportedCode(style, css, settings)
    return { code: script, map: { mappings: '' }, meta: { [CSS_META]: meta }, moduleType: 'js' }
  }
  const scripts = sources.scriptPlugins(toScript, {
    perEnvironmentWatchChangeDuringDev: true,
    watchChange: (file) => void (versions.has(file) && versions.set(file, Date.now())),
  })
  const declares = modulesOptions(options).dts && options.consumer !== 'server'
  return [
    sources.plugin,
    ...scripts,
    ...importRewriters(options, sources),
    loadComponentsFirst(),
    ...(hasStyleTarget(options) || hasOwnPlace(options) ? [styleTargetRuntime()] : []),
    ...(declares ? [keepDeclarationsCurrent(instance, sources)] : []),
  ]
}

/**
 * The components that a virtual stylesheet comes from. rollup-plugin-svelte keeps the CSS of `App.svelte` as it compiles
 * that, and imports it as `App.css`. A build loads it afresh each time, but a dev server has to be told when.
 */
function componentFilesOf(context: PluginContext, id: string): string[] {
  if (!isAbsolute(id) || id.includes('?') || isFile(id)) return []
  const stem = id.slice(0, id.lastIndexOf('.') + 1)
  return (context.getModuleInfo(id)?.importers ?? []).filter(
    (importer) => importer.startsWith(stem) && isFile(importer),
  )
}

/** Until an edited component has been compiled again, its plugin still has the old CSS. */
const loadComponentsFirst = (): Plugin => ({
  name: 'web:css-makers',
  load: {
    order: 'pre',
    filter: { id: STYLE_ID },
    async handler(id) {
      for (const component of componentFilesOf(this, id)) await this.load({ id: component })
      return null
    },
  },
})

/** Whether `inject` asks for other elements than those that the dev server's client adds. */
const hasOwnPlace = ({ inject, output }: CssPluginOptions): boolean =>
  !output && Object.keys(detailsOf(inject)).length > 0

const mapComment = (map: string): string =>
  `\n/*# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString('base64')} */`

function exportedCode({ request, file }: Style, css: string, settings: FileSettings): string {
  if (request.use === 'text') return `export default ${jsString(css)};`
  if (request.use === 'url') {
    const others = removeParameters(request.query, 'url').replace('?', '&')
    return `export default ${jsString(`${devUrl(file, settings)}?direct${others}`)};`
  }
  if (settings.consumer === 'server') return sheetCode(jsString(css))
  return `${sheetCode(jsString(css), '(import.meta.hot?.data ?? {}).sheet')}\nimport.meta.hot?.accept();`
}

/** Statements that show the CSS, and define `remove`. */
function placingCode(css: string, id: string, options: CssPluginOptions): string[] {
  const place = `kept.style = placeStyle(target, ${jsString(css)}, kept.style);`
  const keeping = [
    'const kept = import.meta.hot?.data ?? {};',
    'const remove = () => { kept.style?.remove(); kept.style = undefined };',
  ]
  if (hasStyleTarget(options)) return [styleTargetImports(options), ...keeping, place]
  if (hasOwnPlace(options)) {
    const target = `const target = ${insertStyleCode(detailsOf(options.inject))};`
    return [PLACE_STYLE_IMPORT, target, ...keeping, `if (globalThis.document) ${place}`]
  }
  return [
    // UnoCSS and vite-plugin-css-injected-by-js edit this code, and know these names.
    'import { updateStyle as __vite__updateStyle, removeStyle as __vite__removeStyle } from "/@vite/client";',
    `const __vite__id = ${jsString(id)};`,
    `const __vite__css = ${jsString(css)};`,
    '__vite__updateStyle(__vite__id, __vite__css);',
    'const remove = () => { __vite__removeStyle(__vite__id) };',
  ]
}

function appliedCode(style: Style, css: string, id: string, instance: Instance): string {
  const { options } = instance
  if (options.consumer === 'server') return moduleCode(style, instance) || 'export {};'
  return [
    ...placingCode(css, id, options),
    moduleCode(style, instance),
    'if (import.meta.hot) {',
    acceptCode(style),
    'import.meta.hot.prune(remove);',
    '}',
  ].join('\n')
}

/** Importers of a CSS module run again only if its names have changed. */
function acceptCode({ exports }: Style): string {
  if (!exports) return 'import.meta.hot.accept();'
  const names = jsString(shortHash(JSON.stringify(Object.entries(exports).sort())))
  return [
    `import.meta.hot.data.names = ${names};`,
    `import.meta.hot.accept(() => { if (import.meta.hot.data.names !== ${names}) import.meta.hot.invalidate() });`,
  ].join('\n')
}
