import type { MinimalPluginContext } from 'rollup'
import { asPlugin, handlerOf, minimalContext, orderOf, pluginsWithHook } from '../bundler/hooks.ts'
import type { IndexHtmlTransformContext, IndexHtmlTransformHook, Logger, Plugin } from '../types/index.ts'
import { injectTags } from './tags.ts'

/** Up to Vite 6, the hook could be `{ enforce, transform }`, where only `'pre'` changed its turn. */
function inCurrentForm({ name, transformIndexHtml: hook }: Plugin): Plugin {
  if (!hook || typeof hook === 'function') return { name, transformIndexHtml: hook }
  const { enforce, transform } = hook as { enforce?: string; transform?: IndexHtmlTransformHook }
  const order = hook.order ?? (enforce === 'pre' ? enforce : undefined)
  return { name, transformIndexHtml: { order, handler: hook.handler ?? transform } }
}

/** Whether a plugin's hook sees the page before its scripts and files are processed. */
export const transformsSource = (plugin: Plugin): boolean => orderOf(inCurrentForm(plugin).transformIndexHtml) === 'pre'

const loggerOf = async ({ server }: IndexHtmlTransformContext): Promise<Logger> =>
  server?.config.logger ?? (await import('../utils/logger.ts')).createLogger()

/** Runs the plugins' `transformIndexHtml` hooks: `order: 'pre'`, the rest, `order: 'post'`. A build passes its `this`. */
export async function transformIndexHtml(
  plugins: readonly Plugin[],
  html: string,
  context: IndexHtmlTransformContext,
  pluginContext?: MinimalPluginContext,
): Promise<string> {
  for (const plugin of pluginsWithHook(plugins.map(inCurrentForm), 'transformIndexHtml')) {
    const self = pluginContext ?? minimalContext(plugin.name, await loggerOf(context), true)
    const call = asPlugin(plugin, () => handlerOf(plugin.transformIndexHtml).call(self, html, context))
    const result = await call.catch((error: Error) => {
      // A bundler overwrites `error.plugin` with the plugin that it called, which is ours.
      if (pluginContext) error.message = `[${plugin.name}] ${error.message}`
      throw error
    })
    if (!result) continue
    if (typeof result === 'string') html = result
    else if (Array.isArray(result)) html = await injectTags(html, result)
    else html = await injectTags(result.html || html, result.tags ?? [])
  }
  return html
}
