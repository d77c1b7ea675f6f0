// Vue's plugin keeps each component that it has parsed, to serve its parts and to see what an edit has changed. Where it
// lacks one it reads the file again. So a component is cached only if it comes to the plugin as it lies on the disk.
import { setTimeout as delay } from 'node:timers/promises'
import type { PluginContext } from 'rollup'
import { keepOutOfCache } from '../../../shared/bundler/cacheable.ts'
import { splitId } from '../../../shared/bundler/ids.ts'
import { digestOf, toPlainJson } from '../../../shared/cache/digests.ts'
import { Tsconfigs } from '../../../shared/resolver/tsconfigs.ts'
import type { DevEnvironment } from '../../../shared/types/dev-server.ts'
import { attempt } from '../../../shared/utils/errors.ts'
import { once } from '../../../shared/utils/lazy.ts'
import { readText } from '../../../shared/utils/text.ts'
import type { CachedHooks, PluginInUse, Run } from './types.ts'

/** A part in another file, or a template that a preprocessor may put together from several. */
const HAS_OUTSIDE_PARTS = /^<(?:[\w-]+\s[^>]*\bsrc\s*=|template\s[^>]*\blang\s*=)/m
const TYPED_MACRO = /\bdefine(?:Props|Emits|Model)\s*<([^]*?)>\s*\(/g
const BUILT_IN_TYPE =
  /^(?:string|number|boolean|bigint|symbol|any|unknown|void|null|undefined|object|true|false|readonly|Array|Record|Function|Date)$/
/** How long the server must have been quiet before the plugin is given what it has missed. */
const CATCH_UP_DELAY_MS = 1500

/** The compiler follows the types of props into other files, and does not tell which. */
function mayReadTypes(code: string): boolean {
  return [...code.matchAll(TYPED_MACRO)].some(([, type]) => {
    const bare = type.replace(/\/\*[^]*?\*\/|\/\/.*|'[^'\n]*'|"[^"\n]*"/g, ' ').replace(/[\w$]+\s*\??\s*:/g, ' ')
    return (bare.match(/[a-z_$][\w$]*/gi) ?? []).some((name) => !BUILT_IN_TYPE.test(name))
  })
}

interface Component {
  digest: string
  /** Its script and template are cached too, and not only its styles. */
  isSelfContained: boolean
  /** Set while the plugin has not seen the component, because its result came from the cache. */
  compile?: (code: string) => unknown
}

/** The plugin's options, or nothing if they hold code whose source is not known. */
function optionsKeyOf({ plugin, config }: PluginInUse): unknown {
  const { compiler, devServer: _server, viteConfig, ...options } = plugin.api?.options ?? {}
  const stated = toPlainJson([options, compiler?.version, viteConfig?.oxc, viteConfig?.esbuild])
  if (!compiler || stated) return compiler && stated
  const withCode = attempt(() =>
    JSON.stringify(options, (_name, value) =>
      typeof value === 'function' || value instanceof RegExp ? String(value) : value,
    ),
  )
  return config && !config.isUnsteady && withCode ? [withCode, config.key] : undefined
}

export function vueHooks(use: PluginInUse): CachedHooks {
  const { cache, call, environment } = use
  const isDev = environment.mode === 'dev'
  const optionsKey = once(() => optionsKeyOf(use))
  const components = new Map<string, Component>()
  let isCatchingUp = false
  let lastCallAt = 0

  /** Has the plugin compile a component that came from the cache, so that it can tell what an edit changes. */
  async function catchUp(file: string): Promise<void> {
    const component = components.get(file)
    const compile = component?.compile
    const code = compile && attempt(() => readText(file))
    if (!code || digestOf(code) !== component.digest) return
    component.compile = undefined
    // Its messages have been shown, and an error will be when the module is next asked for.
    await Promise.resolve(code)
      .then(compile)
      .catch(() => {})
  }

  async function catchUpWhenIdle(): Promise<void> {
    isCatchingUp = true
    for (let waiting; (waiting = [...components].filter(([, { compile }]) => compile)).length;) {
      for (const [file, component] of waiting) {
        do await delay(Math.max(1, lastCallAt + CATCH_UP_DELAY_MS - Date.now()), undefined, { ref: false })
        while (Date.now() < lastCallAt + CATCH_UP_DELAY_MS)
        await (environment as DevEnvironment).waitForRequestsIdle()
        await catchUp(file)
        // It has been edited, and then all its modules are updated.
        component.compile = undefined
      }
    }
    isCatchingUp = false
  }

  function transformComponent(context: PluginContext, run: Run, code: string, file: string, options: unknown): unknown {
    const wasSeen = components.has(file) && isDev
    components.delete(file)
    if (!optionsKey() || HAS_OUTSIDE_PARTS.test(code) || attempt(() => readText(file)) !== code) return run(context)
    const component: Component = { digest: digestOf(code), isSelfContained: !mayReadTypes(code) }
    components.set(file, component)
    // After an edit, the result also depends on the version before it.
    if (!component.isSelfContained || wasSeen) return run(context)
    const tsconfigs = cache.memo('tsconfigs', () => new Tsconfigs())
    const input = [optionsKey(), code, options, isDev && attempt(() => tsconfigs.optionsFor(file))]
    return call(context, 'transform', file, input, run, () => {
      if (!isDev) return
      const quiet = Object.create(context, { warn: { value() {} } })
      component.compile = (text) => run(quiet, [text, file, options])
      if (!isCatchingUp) void catchUpWhenIdle()
    })
  }

  /** A part follows from its component. */
  function callForPart(hook: string, context: PluginContext, run: Run, id: string, input: unknown): unknown {
    const { path, query } = splitId(id)
    const component = query.startsWith('?vue&') ? components.get(path) : undefined
    if (!component) return run(context)
    const isWanted = component.isSelfContained || query.startsWith('?vue&type=style')
    const isUnchanged = (): boolean => digestOf(attempt(() => readText(path)) ?? '') === component.digest
    // The plugin keeps the component that it reads for a part, and must have compiled it to notice an edit.
    async function runAfterComponent(recording: PluginContext): Promise<unknown> {
      await catchUp(path)
      const result = await run(recording)
      if (!isUnchanged()) keepOutOfCache(recording)
      return result
    }
    if (!isWanted || !isUnchanged()) return component.compile ? runAfterComponent(context) : run(context)
    return call(context, hook, id, [optionsKey(), component.digest, input], runAfterComponent)
  }

  return {
    transform(context, run, code, id, options) {
      lastCallAt = Date.now()
      if (id.endsWith('.vue') && !id.includes('?')) return transformComponent(context, run, code, id, options)
      return callForPart('transform', context, run, id, [code, options])
    },
    load: (context, run, id, options) => callForPart('load', context, run, id, options),
  }
}
