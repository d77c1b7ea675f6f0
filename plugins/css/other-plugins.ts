import type { PluginContext, RollupLog, TransformPluginContext } from 'rollup'
import type { FeatureOptions } from '../../shared/bundler/common-options.ts'
import { handlerOf } from '../../shared/bundler/hooks.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { attempt, problem } from '../../shared/utils/errors.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { isPlainObject } from '../../shared/utils/objects.ts'
import type { StyleRequest } from './request.ts'

export type Warn = (warning: RollupLog) => void

/** The packages that also make modules of stylesheets, by the names of their plugins. */
const PACKAGES = new Map([
  ['css', 'rollup-plugin-css-only'],
  ...['postcss', 'scss', 'sass', 'less', 'styles', 'styler', 'import-css'].map(
    (name) => [name, `rollup-plugin-${name}`] as const,
  ),
])

/** Whether a plugin has made JavaScript of a stylesheet. */
export function isScript(context: PluginContext, code: string): boolean {
  if (!/(?<![:\w-])export\b/.test(code)) return false
  return attempt(() => context.parse(code))?.body.some(({ type }) => type.startsWith('Export')) ?? false
}

/** Only its own hook knows which files a plugin takes. It will be called again, so its result is dropped here. */
async function wouldTake(context: TransformPluginContext, plugin: Plugin, code: string, id: string): Promise<boolean> {
  const hook = plugin.transform!
  const ids = typeof hook === 'object' ? hook.filter?.id : undefined
  if (!createPathFilter((isPlainObject(ids) ? ids : { include: ids }) as FeatureOptions)(id)) return false
  try {
    const result = await handlerOf(hook).call(context as never, code, id)
    const made = typeof result === 'string' ? result : result?.code
    return typeof made === 'string' && (!made.trim() || isScript(context, made))
  } catch {
    // A mistake in the stylesheet is reported when we compile it.
    return false
  }
}

/**
 * The other CSS plugins of a build. Two plugins cannot both make a module of a stylesheet, so one that another plugin
 * takes is left to it whole, wherever that plugin is listed. The config then does what it did without us.
 */
export class OtherCssPlugins {
  readonly #earlier: Plugin[]
  readonly #later: Plugin[]
  readonly #isDev: boolean
  readonly #warn?: Warn
  readonly #reported = new Set<Plugin>()

  /** `position` is that of the plugin which compiles. `warn` is tied to no module, as the config is at fault. */
  constructor(plugins: readonly Plugin[], position: number, isDev: boolean, warn?: Warn) {
    const isCssPlugin = (plugin: Plugin): boolean => PACKAGES.has(plugin.name) && Boolean(plugin.transform)
    this.#earlier = plugins.slice(0, position).filter(isCssPlugin)
    this.#later = plugins.slice(position + 1).filter(isCssPlugin)
    this.#isDev = isDev
    this.#warn = warn
  }

  get exist(): boolean {
    return this.#earlier.length + this.#later.length > 0
  }

  /** `isChanged` says that `code` may not be the stylesheet's own text any more. */
  async take(
    context: TransformPluginContext,
    code: string,
    id: string,
    request: StyleRequest,
    isChanged: boolean,
  ): Promise<boolean> {
    const [earlier] = this.#earlier
    // A plugin that extracts a stylesheet may leave no code at all.
    if (isChanged && (isScript(context, code) || (earlier && !code.trim()))) {
      if (earlier) this.#report(earlier, request)
      return true
    }
    for (const plugin of this.#later) {
      if (!(await wouldTake(context, plugin, code, id))) continue
      this.#report(plugin, request)
      return true
    }
    return false
  }

  #report(plugin: Plugin, { path, use, isTextByOption }: StyleRequest): void {
    const other = `The plugin "${plugin.name}" (${PACKAGES.get(plugin.name)})`
    const ours = 'css() of rollup-preset-web'
    const remedy = `Remove "${plugin.name}" from the config, as css() and web() do its job, or limit it with its "include" option.`
    if (use !== 'apply' && !isTextByOption) {
      const cause = `${other} takes a style of this file that only ${ours} can put in its place.`
      throw problem({ code: 'CSS_PLUGIN_CONFLICT', cause, remedy, file: path })
    }
    if (this.#reported.has(plugin)) return
    this.#reported.add(plugin)
    const inDev = this.#isDev ? ' The dev server has no hot updates for them, and may lack those that it extracts.' : ''
    const cause = `${other} and ${ours} both handle stylesheets. Those that "${plugin.name}" takes are left to it.${inDev}`
    this.#warn?.(problem({ code: 'CSS_PLUGIN_CONFLICT', cause, remedy }))
  }
}
