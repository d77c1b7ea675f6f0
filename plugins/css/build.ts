import type { TransformPluginContext } from 'rollup'
import { prepareFile } from '../../shared/files/prepare.ts'
import { trackGlobsInBuild } from '../../shared/glob-tracking.ts'
import { shortHash } from '../../shared/hash.ts'
import { relativePath } from '../../shared/paths.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { StyleCompiler } from './compile/compiler.ts'
import { serializeMap } from './compile/maps.ts'
import { sealSheet } from './compile/seal.ts'
import { CSS_META, type StyleFile, type StyleMeta } from './meta.ts'
import type { CssPluginOptions } from './options.ts'
import { exportedStyleCode } from './output/exported.ts'
import { cssOutput } from './output/plugin.ts'
import { replaceFileUrls } from './referenced-files.ts'
import { STYLE_ID } from './request.ts'
import { sheetImports } from './sheet-imports.ts'
import { createStyleSources, type Style } from './sources.ts'
import { moduleCode, sheetCode } from './style-code.ts'
import { hasStyleTarget, styleTargetImports, styleTargetRuntime } from './style-target.ts'

/** The first plugin compiles. The others belong after any plugins that work on plain CSS. */
export function cssBuild(options: CssPluginOptions): Plugin[] {
  const sources = createStyleSources(options, trackGlobsInBuild())
  const toScript: Plugin = {
    name: 'web:css-script',
    load: sources.load,
    transform: {
      filter: { id: STYLE_ID },
      async handler(css, id) {
        const style = sources.styleOf(this, css, id)
        if (!style) return null
        const meta = await describeStyle(this, style, sources.compiler)
        const isPlaced = meta.use === 'apply' && hasStyleTarget(options)
        if (isPlaced) meta.use = 'text'
        const script = isPlaced ? placedScript(style, meta, options) : scriptOf(style, meta)
        return { ...script, map: { mappings: '' }, meta: { [CSS_META]: meta }, moduleType: 'js' }
      },
    },
  }
  const target = hasStyleTarget(options) ? [styleTargetRuntime()] : []
  return [sources.plugin, toScript, sheetImports(options), cssOutput(options), ...target]
}

async function describeStyle(
  context: TransformPluginContext,
  style: Style,
  compiler: StyleCompiler,
): Promise<StyleMeta> {
  const { settings } = compiler
  const files = new Map<string, StyleFile>()
  const sheet = await replaceFileUrls(context, style, compiler, async ({ inline, ...file }) => {
    const isAsset = file.type === 'asset'
    const dataUrl = isAsset && inline !== false && (await prepareFile(file.path, settings, inline)).dataUrl
    if (dataUrl) return dataUrl
    const name = isAsset ? relativePath(settings.root, file.path) : file.path
    const placeholder = `__WEB_CSS_FILE_${shortHash(`${name}\0${file.suffix}`, 16)}__`
    files.set(placeholder, { ...file, placeholder })
    return placeholder
  })
  const { use } = style.request
  return {
    css: use === 'apply' ? sealSheet(sheet.css) : sheet.css,
    map: serializeMap(sheet),
    files: [...files.values()],
    use: use === 'raw' || use === 'direct' ? 'apply' : use,
    scoped: Boolean(style.exports),
  }
}

interface Script {
  code: string
  moduleSideEffects: boolean | 'no-treeshake'
}

function scriptOf(style: Style, meta: StyleMeta): Script {
  if (meta.use === 'apply') return { code: moduleCode(style), moduleSideEffects: meta.scoped ? false : 'no-treeshake' }
  const value = exportedStyleCode(meta)
  return { code: meta.use === 'sheet' ? sheetCode(value) : `export default ${value};`, moduleSideEffects: false }
}

const placedScript = (style: Style, meta: StyleMeta, options: CssPluginOptions): Script => ({
  code: [styleTargetImports(options), moduleCode(style), `placeStyle(target, ${exportedStyleCode(meta)});`].join('\n'),
  moduleSideEffects: true,
})
