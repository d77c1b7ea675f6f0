import type { PluginContext, RollupError, TransformPluginContext } from 'rollup'
import { bundlerOf } from '../../shared/bundler/bundler.ts'
import { CSS_META, styleMetaOf, type StyleFile, type StyleMeta } from '../../shared/contracts.ts'
import { noteSource } from '../../shared/files/files-read.ts'
import { trackGlobsInBuild } from '../../shared/files/glob-tracking.ts'
import { prepareFile } from '../../shared/files/prepare.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { shortHash } from '../../shared/utils/hash.ts'
import { relativePath } from '../../shared/utils/paths.ts'
import { haveChanged, recordInputs, type Inputs } from './caching.ts'
import { closeOpenBlocks } from './compile/close-open-blocks.ts'
import { serializeMap } from './compile/maps.ts'
import { createInstance, type Instance } from './instance.ts'
import { hasGlobalRules } from './modules/global-rules.ts'
import type { CssPluginOptions } from './options.ts'
import { exportedStyleCode } from './output/exported.ts'
import { cssOutput } from './output/plugin.ts'
import { replaceFileUrls } from './referenced-files.ts'
import { importRewriters } from './sheet-imports.ts'
import { createStyleSources, type Style, type ToScript } from './sources.ts'
import { applyingImport, moduleCode, sheetCode } from './style-code.ts'
import { hasStyleTarget, styleTargetImports, styleTargetRuntime } from './style-target.ts'

const INPUTS_META = 'web:css-inputs'

/** The first plugin compiles. The others belong after any plugins that work on plain CSS. */
export function cssBuild(given: CssPluginOptions): Plugin[] {
  const options = given.buildSourcemap ? { ...given, sourcemap: true } : given
  const instance = createInstance(options)
  const sources = createStyleSources(instance, trackGlobsInBuild())

  const toScript: ToScript = async function (style, id) {
    const { meta, watched } = await describeStyle(this, style)
    const isPlaced = meta.use === 'apply' && hasStyleTarget(options)
    if (isPlaced) meta.use = 'text'
    const script = isPlaced ? placedScript(style, meta, instance) : scriptOf(style, meta, id, instance)
    const inputs = bundlerOf(this).cachesModules && recordInputs([...style.dependencies, ...watched], style.compiler)
    return { ...script, map: { mappings: '' }, meta: { [CSS_META]: meta, [INPUTS_META]: inputs }, moduleType: 'js' }
  }
  const scripts = sources.scriptPlugins(toScript, {
    shouldTransformCachedModule({ id, meta }) {
      const inputs: Inputs | undefined = sources.requestOf(this, id) && meta[INPUTS_META]
      inputs?.sources.forEach(noteSource)
      return (inputs && haveChanged(inputs, sources.compilerOf(this))) || null
    },
    buildEnd(error) {
      if (error) explainMissingDefault(this, error)
    },
  })
  const target = hasStyleTarget(options) ? [styleTargetRuntime()] : []
  return [sources.plugin, ...scripts, ...importRewriters(options, sources), cssOutput(instance), ...target]
}

/** Other CSS plugins give every stylesheet a default export, and Rollup's error does not say how to get one. */
function explainMissingDefault(context: PluginContext, error: RollupError): void {
  const { code, binding, exporter, message } = error
  if (code !== 'MISSING_EXPORT' || binding !== 'default' || !exporter) return
  const remedy =
    'For its CSS, add ?inline or set the CSS option exportText. For its class names, set the CSS option modules: true.'
  if (styleMetaOf(context.getModuleInfo(exporter)) && !message.includes(remedy)) error.message += `\n${remedy}`
}

async function describeStyle(
  context: TransformPluginContext,
  style: Style,
): Promise<{ meta: StyleMeta; watched: string[] }> {
  const { settings } = style.compiler
  const files = new Map<string, StyleFile>()
  const sheet = await replaceFileUrls(context, style, async ({ inline, ...file }) => {
    const isAsset = file.type === 'asset'
    const dataUrl = isAsset && inline !== false && (await prepareFile(file.path, settings, inline)).dataUrl
    if (dataUrl) return dataUrl
    const name = isAsset ? relativePath(settings.root, file.path) : file.path
    const placeholder = `__WEB_CSS_FILE_${shortHash(`${name}\0${file.suffix}`, 16)}__`
    files.set(placeholder, { ...file, placeholder })
    return placeholder
  })
  const { use } = style.request
  const meta: StyleMeta = {
    css: use === 'apply' ? closeOpenBlocks(sheet.css) : sheet.css,
    map: serializeMap(sheet),
    files: [...files.values()],
    use: use === 'raw' || use === 'direct' ? 'apply' : use,
    scoped:
      Boolean(style.exports) && !hasGlobalRules(sheet.css, new Set(Object.values(style.exports!).join(' ').split(' '))),
  }
  return { meta, watched: sheet.watched }
}

interface Script {
  code: string
  moduleSideEffects: boolean | 'no-treeshake'
}

function scriptOf(style: Style, meta: StyleMeta, id: string, instance: Instance): Script {
  if (meta.use === 'apply')
    return { code: moduleCode(style, instance), moduleSideEffects: meta.scoped ? false : 'no-treeshake' }
  const value = exportedStyleCode(meta)
  if (meta.use === 'sheet') return { code: sheetCode(value), moduleSideEffects: false }
  const applying = applyingImport(style, id, instance)
  return { code: `${applying}export default ${value};`, moduleSideEffects: Boolean(applying) }
}

const placedScript = (style: Style, meta: StyleMeta, instance: Instance): Script => ({
  code: [
    styleTargetImports(instance.options),
    moduleCode(style, instance),
    `placeStyle(target, ${exportedStyleCode(meta)});`,
  ].join('\n'),
  moduleSideEffects: true,
})
