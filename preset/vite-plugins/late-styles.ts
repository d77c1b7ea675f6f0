/**
 * Plugins that know their CSS only after all modules are read look `vite:css-post` up by its name, and call its
 * `transform` from `renderChunk`. The stylesheets of an output are planned when its first chunk reaches `css()`, so those
 * calls have to come ahead of that.
 */
import { AsyncLocalStorage } from 'node:async_hooks'
import { setImmediate } from 'node:timers/promises'
import type { NormalizedOutputOptions, PluginContext, RenderChunkHook } from 'rollup'
import { handlerOf, orderOf } from '../../shared/bundler/hooks.ts'
import { styleMetaOf, type AddedStyle, type Offers } from '../../shared/contracts.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { viewOf } from './plugin-view.ts'

const CSS_POST = 'vite:css-post'

/** The call of `renderChunk` that is running. A caller of `transform` need not pass its own `this`. */
const rendering = new AsyncLocalStorage<{ context: PluginContext; chunk: string; output: NormalizedOutputOptions }>()
const added = new WeakMap<NormalizedOutputOptions, Map<string, AddedStyle>>()

/** No build runs it. It replaces a stylesheet's text, or adds a sheet to the chunk if the id is no module's. */
export const cssPostStub = (): Plugin => ({
  name: CSS_POST,
  applyToEnvironment: () => false,
  transform(css, id) {
    const call = rendering.getStore()
    const info = (call?.context ?? this).getModuleInfo?.(id)
    const style = styleMetaOf(info)
    if (call && !info) added.get(call.output)?.set(id, { id, chunk: call.chunk, css })
    else if (style?.use === 'apply') Object.assign(style, { css, map: undefined })
    else return { code: `export default ${jsString(css)}`, map: null }
    return { code: '', map: null }
  },
})

export const addedStylesPlugin = (): Plugin => ({
  name: 'web:added-styles',
  api: { addedStyles: (output) => [...(added.get(output)?.values() ?? [])] } satisfies Offers,
  renderStart: (output) => void added.set(output, new Map()),
})

/** Holds each result of an early `renderChunk` hook until all its calls have finished, as any may still supply CSS. */
export function supplyingStyles(handler: RenderChunkHook): RenderChunkHook {
  const running = new Set<Promise<unknown>>()
  return async function (this: PluginContext, ...parameters: Parameters<RenderChunkHook>) {
    const site = { context: this, chunk: parameters[1].fileName, output: parameters[2] }
    const call = Promise.resolve(rendering.run(site, () => handler.apply(this, parameters)))
    running.add(call)
    const result = await call.finally(() => running.delete(call))
    await setImmediate()
    while (running.size) await Promise.allSettled(running)
    return result
  } as never
}

/** One package's plugins are named `package:part`, and share what one of them has looked up. */
const familyOf = ({ name = '' }: Plugin): string => name.split(':')[0]

const namesCssPost = ({ configResolved, buildStart, renderStart, renderChunk }: Plugin): boolean =>
  [configResolved, buildStart, renderStart, renderChunk].some((hook) => hook && `${handlerOf(hook)}`.includes(CSS_POST))

/**
 * Gives hooks the turn that Vite's own plugins would leave them. Only those who name `vite:css-post` render ahead of the
 * CSS, since the others may ask what a chunk needs. A plugin that has put itself behind it, at the end of
 * `config.plugins`, wants the finished bundle.
 */
export function withViteTurns(plugins: readonly Plugin[]): Plugin[] {
  const suppliers = new Set(plugins.filter(namesCssPost).map(familyOf))
  const end = plugins.findIndex(({ name }) => name === CSS_POST)
  const ordered = (plugin: Plugin, name: 'renderChunk' | 'generateBundle', order: 'pre' | 'post'): Plugin => {
    const hook = plugin[name]
    if (!hook || orderOf(hook)) return plugin
    return viewOf(plugin, { [name]: { ...(typeof hook === 'object' && hook), order, handler: handlerOf(hook) } })
  }
  return plugins.map((plugin, index) => {
    const isSupplier = suppliers.has(familyOf(plugin)) && plugin.enforce !== 'post'
    const early = isSupplier ? ordered(plugin, 'renderChunk', 'pre') : plugin
    return end >= 0 && index > end ? ordered(early, 'generateBundle', 'post') : early
  })
}
