/**
 * The Rollup plugins that users list beside ours, known by their names. A config must work wherever ours stand in its
 * list, so this file says who goes first where two plugins want the same module.
 */
import { readFileSync } from 'node:fs'
import type { CustomPluginOptions, InputOptions, PluginContext, RollupError, TransformPluginContext } from 'rollup'
import { featureOf, type OrderTraits } from '../contracts.ts'
import type { Plugin } from '../types/plugin.ts'
import { handlerOf, orderOf, wrapHook } from './hooks.ts'
import { CSS_ID, TYPESCRIPT_OR_JSX } from './ids.ts'

type Named = Pick<Plugin, 'name'>

export const lists = (plugins: readonly Named[], ...names: string[]): boolean =>
  plugins.some(({ name }) => names.includes(name))

/** The option of `this.resolve` for a `require`. It is the one that `@rollup/plugin-commonjs` passes too. */
export const AS_REQUIRE: CustomPluginOptions = { 'node-resolve': { isRequire: true } }

/** The compilers that work in `transform`. `@rollup/plugin-typescript` does so in `load`, and is first anyway. */
const COMPILERS = ['babel', 'buble', 'esbuild', 'rpt2', 'sucrase', 'swc']

export const hasCompiler = (plugins: readonly Named[]): boolean => lists(plugins, ...COMPILERS, 'typescript')

/** Whether a plugin chooses the output's syntax, or works on its text as a minifier or a writer of licence headers does. */
export const shapesOutput = ({ name, api, renderChunk, banner, footer }: Plugin): boolean =>
  hasCompiler([{ name }]) || (Boolean(renderChunk || banner || footer) && !featureOf({ api }) && name !== 'replace')

/** `rollup-plugin-dts` bundles type declarations. Compiling, resolving or minifying them as scripts would ruin them. */
export const bundlesTypes = (plugins: readonly Named[]): boolean => lists(plugins, 'dts')

/** Declarations keep a module's imports of stylesheets, which mean nothing to them. */
const withoutStylesheets: Plugin = {
  name: 'web:types',
  resolveId: {
    order: 'pre',
    handler: (source) => (CSS_ID.test(source) ? { id: source, external: true, moduleSideEffects: false } : null),
  },
}

/** The options of a build of type declarations: our features are taken out of it. */
export const inTypesBuild = (input: InputOptions, plugins: Plugin[]): InputOptions => ({
  ...input,
  plugins: [withoutStylesheets, ...plugins.filter((plugin) => !featureOf(plugin) && plugin !== withoutStylesheets)],
})

/** Plugins that make a module of a file's text in `transform`, and would take our module for that text. */
const TEXT_IMPORTERS = ['string', 'svg', 'svg-import', 'inline-svg', 'svgo']

/** Whether one of those plugins takes the file. Their filters are private, so their hooks are called to find out. */
export async function isImportedAsText(
  context: PluginContext,
  plugins: readonly Plugin[],
  file: string,
): Promise<boolean> {
  for (const { name, transform } of plugins) {
    if (!TEXT_IMPORTERS.includes(name) || !transform) continue
    if (await handlerOf(transform).call(context as TransformPluginContext, readFileSync(file, 'utf8'), file))
      return true
  }
  return false
}

const traitsOf = (plugin: Plugin): OrderTraits => plugin.api ?? {}

/** Whether an error is a parse error of Bublé, or of Babel without a preset for TypeScript or JSX. */
const cannotParse = (error: RollupError): boolean =>
  error.code === 'BABEL_PARSE_ERROR' || (error.name === 'SyntaxError' && 'snippet' in error)

/**
 * Splits a compiler's `transform` around ours. It gets TypeScript and JSX as they were written, and what it cannot
 * parse once more after we have compiled it. Its other hooks, and its turn for other files, stay where it is listed.
 */
function splitCompiler(plugin: Plugin, isListedFirst: boolean): [early: Plugin, late: Plugin] {
  const unparsed = new Set<string>()
  const part = (isInPlace: boolean, transform: Plugin['transform']): Plugin => ({
    ...(isInPlace ? plugin : { name: plugin.name }),
    api: { ...(isInPlace && plugin.api), isSplit: true },
    transform,
  })
  const early = part(
    isListedFirst,
    wrapHook(plugin.transform, async (next, code, id, ...rest) => {
      const isOurs = TYPESCRIPT_OR_JSX.test(id)
      if (!isOurs && !isListedFirst) return null
      unparsed.delete(id)
      try {
        return await next(code, id, ...rest)
      } catch (error) {
        if (!isOurs || !cannotParse(error as RollupError)) throw error
        return void unparsed.add(id)
      }
    }),
  )
  const late = part(
    !isListedFirst,
    wrapHook(plugin.transform, (next, code, id, ...rest) => {
      const isWaiting = TYPESCRIPT_OR_JSX.test(id) ? unparsed.has(id) : !isListedFirst
      return isWaiting ? next(code, id, ...rest) : null
    }),
  )
  return [early, late]
}

/** Moves a plugin to just ahead of another, unless it is ahead of it already. */
function moveAhead(plugins: Plugin[], moved: Plugin, other: Plugin): void {
  const [from, to] = [plugins.indexOf(moved), plugins.indexOf(other)]
  if (from > to) plugins.splice(to, 0, ...plugins.splice(from, 1))
}

const named = (plugins: Plugin[], names: string[] = []): Plugin[] => plugins.filter(({ name }) => names.includes(name))

function applyOrderTraits(plugins: Plugin[], ours: Plugin): void {
  const { yieldsTo, precedes, resolvesAfter } = traitsOf(ours)
  for (const other of named(plugins, yieldsTo)) moveAhead(plugins, other, ours)
  for (const other of named(plugins, precedes)) moveAhead(plugins, ours, other)
  for (const other of named(plugins, resolvesAfter)) {
    Object.assign(ours.resolveId!, { order: 'post' })
    if (orderOf(other.resolveId) === 'post') moveAhead(plugins, other, ours)
  }
  // An instance for some files goes ahead of the one for all.
  const isPartial = (plugin: Plugin): boolean =>
    Boolean(featureOf(plugin)?.isPerFile && featureOf(plugin)!.options.include)
  const general = isPartial(ours) && named(plugins, [ours.name]).find((other) => !isPartial(other))
  if (general) moveAhead(plugins, ours, general)
}

function splitCompilersAround(plugins: Plugin[], ours: Plugin): void {
  for (const other of named(plugins, COMPILERS).filter(({ transform, api }) => transform && !api?.isSplit)) {
    const isListedFirst = plugins.indexOf(other) < plugins.indexOf(ours)
    const [early, late] = splitCompiler(other, isListedFirst)
    plugins[plugins.indexOf(other)] = isListedFirst ? early : late
    plugins.splice(plugins.indexOf(ours), 1, ...(isListedFirst ? [ours, late] : [early, ours]))
  }
}

function moveAfterCompilers(plugins: Plugin[], ours: Plugin): void {
  const from = plugins.indexOf(ours)
  const to = plugins.findLastIndex((other) => traitsOf(other).isCompiler || COMPILERS.includes(other.name))
  if (from < to) plugins.splice(to, 0, ...plugins.splice(from, 1))
}

/** The same plugins in an order that works. It gives a list that is in order back unchanged. */
export function inWorkingOrder(listed: readonly Plugin[]): Plugin[] {
  const plugins = [...listed]
  const ours = listed.filter(featureOf)
  for (const plugin of ours) applyOrderTraits(plugins, plugin)
  for (const plugin of ours) if (traitsOf(plugin).isCompiler) splitCompilersAround(plugins, plugin)
  for (const plugin of ours) if (traitsOf(plugin).followsCompilers) moveAfterCompilers(plugins, plugin)
  return plugins
}
