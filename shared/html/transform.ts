import type { MinimalPluginContext } from 'rollup'
import { handlerOf, minimalContext, pluginsWithHook } from '../bundler/hooks.ts'
import type { IndexHtmlTransformContext, Logger, Plugin } from '../types/index.ts'
import { injectTags } from './tags.ts'

/** Whether a plugin's hook sees the page before its scripts and files are processed. */
export const transformsSource = ({ transformIndexHtml: hook }: Plugin): boolean =>
  typeof hook === 'object' && hook?.order === 'pre'

const loggerOf = async ({ server }: IndexHtmlTransformContext): Promise<Logger> =>
  server?.config.logger ?? (await import('../utils/logger.ts')).createLogger()

/** Runs the plugins' `transformIndexHtml` hooks: `order: 'pre'`, the rest, `order: 'post'`. A build passes its `this`. */
export async function transformIndexHtml(
  plugins: readonly Plugin[],
  html: string,
  context: IndexHtmlTransformContext,
  pluginContext?: MinimalPluginContext,
): Promise<string> {
  for (const plugin of pluginsWithHook(plugins, 'transformIndexHtml')) {
    const self = pluginContext ?? minimalContext(plugin.name, await loggerOf(context), true)
    const result = await handlerOf(plugin.transformIndexHtml).call(self, html, context)
    if (!result) continue
    if (typeof result === 'string') html = result
    else if (Array.isArray(result)) html = await injectTags(html, result)
    else html = await injectTags(result.html || html, result.tags ?? [])
  }
  return html
}
