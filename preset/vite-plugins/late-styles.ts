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
import { problem } from '../../shared/utils/errors.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { viewOf } from './plugin-view.ts'

const CSS_POST = 'vite:css-post'

/** The call of `renderChunk` that is running. A caller of `transform` need not pass its own `this`. */
const rendering = new AsyncLocalStorage<{ context: PluginContext; chunk: string; output: NormalizedOutputOptions }>()
/** The plugin whose `configResolved` is running, and the names of those that have looked the stub up there. */
const configuring = new AsyncLocalStorage<Plugin>()
const findersByStub = new WeakMap<Plugin, Set<string>>()
let configuringCount = 0
const added = new WeakMap<NormalizedOutputOptions, Map<string, AddedStyle>>()

/** The `this` of each `renderChunk` hook that has run behind the CSS. */
const lateContexts = new WeakSet<object>()

export const behindStyles = (handler: RenderChunkHook): RenderChunkHook =>
  function (...parameters) {
    lateContexts.add(this)
    return handler.apply(this, parameters)
  }

const tooLate = (id: string): Error =>
  problem({
    code: 'CSS_POST_TOO_LATE',
    file: id,
    cause: `The CSS that was given to ${CSS_POST} is not in the build, because the stylesheets were already written.`,
    remedy: "Give the plugin's renderChunk hook order: 'pre'.",
  })

/** No build runs it. It replaces a stylesheet's text, or adds a sheet to the chunk if the id is no module's. */
const cssPostStub = (): Plugin => ({
  name: CSS_POST,
  applyToEnvironment: () => false,
  transform(css, id) {
    const call = rendering.getStore()
    if (!call && lateContexts.has(this) && !/[?&]inline\b/.test(id)) this.warn(tooLate(id))
    const info = (call?.context ?? this).getModuleInfo?.(id)
    const style = styleMetaOf(info)
    if (call && !info) added.get(call.output)?.set(id, { id, chunk: call.chunk, css })
    else if (style?.use === 'apply') Object.assign(style, { css, map: undefined })
    else return { code: `export default ${jsString(css)}`, map: null }
    return { code: '', map: null }
  },
})

/** The list with `vite:css-post` at its end. Its `find` notes who gets that plugin. */
export function withCssPost(plugins: readonly Plugin[]): Plugin[] {
  const stub = cssPostStub()
  const finders = new Set<string>()
  findersByStub.set(stub, finders)
  function find(this: Plugin[], ...parameters: Parameters<Plugin[]['find']>): Plugin | undefined {
    const found = Array.prototype.find.apply(this, parameters)
    const finder = configuring.getStore()
    if (found === stub && finder) finders.add(finder.name)
    return found
  }
  return Object.defineProperty([...plugins, stub], 'find', { value: find })
}

/** Runs a plugin's `configResolved`, so that a look-up of `vite:css-post` is known to be its own. */
export async function notingLookUps(plugin: Plugin, hook: () => unknown): Promise<void> {
  configuringCount++
  try {
    await configuring.run(plugin, hook)
  } finally {
    // While it is on, every promise of the process costs more.
    if (!--configuringCount) configuring.disable()
  }
}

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

/** A hook's turn is fixed before the build starts. Of a look-up that comes later, only the hook's text can tell. */
const namesCssPost = ({ configResolved, buildStart, renderStart, renderChunk }: Plugin): boolean =>
  [configResolved, buildStart, renderStart, renderChunk].some((hook) => hook && `${handlerOf(hook)}`.includes(CSS_POST))

/**
 * Gives hooks the turn that Vite's own plugins would leave them. Only those who use `vite:css-post` render ahead of the
 * CSS, since the others may ask what a chunk needs. A plugin that has put itself behind it, at the end of
 * `config.plugins`, wants the finished bundle.
 */
export function withViteTurns(plugins: readonly Plugin[]): Plugin[] {
  const end = plugins.findIndex(({ name }) => name === CSS_POST)
  const finders = findersByStub.get(plugins[end])
  const suppliers = new Set(plugins.filter((plugin) => finders?.has(plugin.name) || namesCssPost(plugin)).map(familyOf))
  const ordered = (plugin: Plugin, name: 'renderChunk' | 'generateBundle', order: 'pre' | 'post'): Plugin => {
    const hook = plugin[name]
    if (!hook || orderOf(hook)) return plugin
    return viewOf(plugin, { [name]: { ...(typeof hook === 'object' && hook), order, handler: handlerOf(hook) } })
  }
  return plugins.map((plugin, index) => {
    const isSupplier = suppliers.has(familyOf(plugin)) && plugin.enforce !== 'post'
    const early = isSupplier
      ? viewOf<Plugin & { usesCssPost?: true }>(ordered(plugin, 'renderChunk', 'pre'), { usesCssPost: true })
      : plugin
    return end >= 0 && index > end ? ordered(early, 'generateBundle', 'post') : early
  })
}

export const hasLateStyles = (plugins: readonly Plugin[]): boolean => plugins.some((plugin) => 'usesCssPost' in plugin)
