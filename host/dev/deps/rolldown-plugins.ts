import { isAbsolute } from 'node:path'
import type { Loader, Plugin as EsbuildPlugin } from 'esbuild'
import type { HookFilter } from 'rollup'
import { compileCodeFilter, compileIdFilter } from '../../../shared/bundler/hook-filter.ts'
import { asPlugin, flattenPlugins, handlerOf, minimalContext, pluginsWithHook } from '../../../shared/bundler/hooks.ts'
import type { Plugin } from '../../../shared/types/plugin.ts'
import { toPosix } from '../../../shared/utils/paths.ts'
import { readScript } from '../../../shared/utils/text.ts'
import type { Project } from './project.ts'

const VIRTUAL = 'plugin'

type HookName = 'options' | 'buildStart' | 'resolveId' | 'load' | 'transform' | 'buildEnd'

/**
 * Runs the plugins of `optimizeDeps.rolldownOptions` inside esbuild: their hooks up to `buildEnd`, and a `banner` that
 * is text.
 */
export async function adaptRolldownPlugins(project: Project): Promise<EsbuildPlugin[]> {
  const plugins = await flattenPlugins(project.options.rolldownOptions?.plugins)
  if (!plugins.length) return []

  const call = (plugin: Plugin, name: HookName, ...parameters: unknown[]): Promise<any> => {
    const resolve = async (source: string, importer?: string): Promise<object | null> =>
      project.resolve(source, importer) ?? null
    const context = { ...minimalContext(plugin.name, project.config.logger, false), resolve, addWatchFile() {} }
    return asPlugin(plugin, () => (handlerOf(plugin[name] as never) as Function).apply(context, parameters))
  }
  const accepts = (plugin: Plugin, name: HookName, id: string, code = ''): boolean => {
    const { filter } = plugin[name] as { filter?: HookFilter }
    return (compileIdFilter(filter?.id)?.(id) ?? true) && (compileCodeFilter(filter?.code)?.(code) ?? true)
  }
  async function first(name: HookName, id: string, ...more: unknown[]): Promise<any> {
    for (const plugin of pluginsWithHook(plugins, name)) {
      const result = accepts(plugin, name, id) ? await call(plugin, name, id, ...more) : null
      if (result != null) return result
    }
    return null
  }
  async function all(name: HookName): Promise<void> {
    for (const plugin of pluginsWithHook(plugins, name))
      await call(plugin, name, name === 'buildEnd' ? undefined : { plugins })
  }

  async function compile(id: string): Promise<{ contents: string; loader: Loader; resolveDir?: string } | undefined> {
    const loaded = await first('load', id)
    const original: string = loaded?.code ?? loaded ?? readScript(id)
    let contents = original
    for (const plugin of pluginsWithHook(plugins, 'transform')) {
      const result = accepts(plugin, 'transform', id, contents)
        ? await call(plugin, 'transform', contents, id, {})
        : null
      contents = (typeof result === 'string' ? result : result?.code) ?? contents
    }
    if (loaded == null && contents === original) return undefined
    return {
      contents,
      loader: /\.[cm]?ts$/.test(id) ? 'ts' : 'js',
      ...(!isAbsolute(id) && { resolveDir: project.config.root }),
    }
  }

  await all('options')
  const adapter: EsbuildPlugin = {
    name: 'web:rolldown-plugins',
    setup(build) {
      const { banner } = build.initialOptions
      const texts = [banner?.js, ...plugins.map((plugin) => plugin.banner)].filter((text) => typeof text === 'string')
      if (texts.length) build.initialOptions.banner = { ...banner, js: texts.join('\n') }
      build.onStart(() => all('buildStart'))
      build.onEnd(() => all('buildEnd'))
      build.onResolve({ filter: /^/ }, async ({ path, importer, kind }) => {
        const result = await first('resolveId', path, toPosix(importer) || undefined, { kind })
        if (result === null) return undefined
        if (result === false || result.external) return { path: result.id ?? path, external: true }
        const id: string = result.id ?? result
        return { path: id, namespace: isAbsolute(id) ? 'file' : VIRTUAL }
      })
      for (const namespace of ['file', VIRTUAL])
        build.onLoad({ filter: /^/, namespace }, ({ path }) => compile(toPosix(path)))
    },
  }
  return [adapter]
}
