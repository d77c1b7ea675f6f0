import { jsString } from '../../shared/escape.ts'
import { devUrl, devUrlOfPath } from '../../shared/files/dev-url.ts'
import { prepareFile } from '../../shared/files/prepare.ts'
import type { FileSettings } from '../../shared/files/settings.ts'
import { trackGlobsInDev } from '../../shared/glob-tracking.ts'
import { shortHash } from '../../shared/hash.ts'
import { removeParameters } from '../../shared/ids.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { serializeMap } from './compile/maps.ts'
import { CSS_META, type StyleMeta } from './meta.ts'
import { keepDeclarationsCurrent } from './modules/declarations-dev.ts'
import type { CssPluginOptions } from './options.ts'
import { replaceFileUrls, type FileReference } from './referenced-files.ts'
import { STYLE_ID } from './request.ts'
import { sheetImports } from './sheet-imports.ts'
import { createStyleSources, type Style } from './sources.ts'
import { moduleCode, sheetCode } from './style-code.ts'
import { hasStyleTarget, styleTargetImports, styleTargetRuntime } from './style-target.ts'

/** The dev adapter: styles are put into the page by their modules, and replaced there when they change. */
export function cssDev(given: CssPluginOptions = {}): Plugin[] {
  const options = { ...given, sourcemap: given.devSourcemap ?? false }
  const sources = createStyleSources(options, trackGlobsInDev())
  /** When each file in a `url()` last changed. A browser would go on showing what it has under the same URL. */
  const versions = new Map<string, number>()

  async function urlOf({ type, path, suffix, inline }: FileReference): Promise<string> {
    const { settings } = sources.compiler
    if (type === 'public') return devUrlOfPath(path, settings) + suffix
    if (inline) return (await prepareFile(path, settings, true)).dataUrl!
    const version = versions.get(path) ?? 0
    versions.set(path, version)
    return devUrl(path, settings) + (version ? suffix.replace(/^\??/, (mark) => `?v=${version}${mark && '&'}`) : suffix)
  }

  const toScript: Plugin = {
    name: 'web:css-script',
    perEnvironmentWatchChangeDuringDev: true,
    watchChange: (file) => void (versions.has(file) && versions.set(file, Date.now())),
    load: sources.load,
    transform: {
      filter: { id: STYLE_ID },
      async handler(code, id) {
        const style = sources.styleOf(this, code, id)
        if (!style) return null
        const sheet = await replaceFileUrls(this, style, sources.compiler, urlOf)
        const map = serializeMap(sheet)
        const { use } = style.request
        const css = map && use !== 'text' ? sheet.css + mapComment(map) : sheet.css
        if (use === 'direct' || use === 'raw') return { code: css, map: { mappings: '' } }
        const meta: StyleMeta = { css: sheet.css, map, files: [], use, scoped: Boolean(style.exports) }
        const script =
          use === 'apply' ? appliedCode(style, css, id, options) : exportedCode(style, css, sources.compiler.settings)
        return { code: script, map: { mappings: '' }, meta: { [CSS_META]: meta }, moduleType: 'js' }
      },
    },
  }
  const target = hasStyleTarget(options) ? [styleTargetRuntime()] : []
  const declares = options.modules && options.modules.dts && options.consumer !== 'server'
  return [
    sources.plugin,
    toScript,
    sheetImports(options),
    ...target,
    ...(declares ? [keepDeclarationsCurrent(sources)] : []),
  ]
}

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

function appliedCode(style: Style, css: string, id: string, options: CssPluginOptions): string {
  if (options.consumer === 'server') return moduleCode(style) || 'export {};'
  const placing = hasStyleTarget(options)
    ? [
        styleTargetImports(options),
        'const kept = import.meta.hot?.data ?? {};',
        `kept.style = placeStyle(target, ${jsString(css)}, kept.style);`,
        'const remove = () => { kept.style.remove(); kept.style = undefined };',
      ]
    : [
        'import { updateStyle, removeStyle } from "/@vite/client";',
        `const id = ${jsString(id)};`,
        `updateStyle(id, ${jsString(css)});`,
        'const remove = () => removeStyle(id);',
      ]
  return [
    ...placing,
    moduleCode(style),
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
