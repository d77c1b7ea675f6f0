/** Rolldown converts CommonJS itself. These plugins step in only where its result would differ from ours. */
import { isBuiltin } from 'node:module'
import { isAbsolute } from 'node:path'
import type { InputOptions, TransformPluginContext, TransformResult } from 'rollup'
import { isListedAsExternal } from '../../../shared/bundler/externals.ts'
import { FOREIGN_REQUEST, pathOf, SCRIPT_ID } from '../../../shared/bundler/ids.ts'
import { AS_REQUIRE } from '../../../shared/bundler/neighbours.ts'
import { formatOf, isEsModule, syntaxOf } from '../../../shared/commonjs/detect.ts'
import { mayMarkEsModule } from '../../../shared/commonjs/export-names.ts'
import {
  allNamesCode,
  facadeCode,
  formatEdits,
  getsNodeDefault,
  lazyImportCode,
  isPolyfillOfBuiltin,
} from '../../../shared/commonjs/interop.ts'
import { BODY_QUERY, triesBuiltin } from '../../../shared/commonjs/link.ts'
import { RUNTIME_CODE, RUNTIME_ID } from '../../../shared/commonjs/runtime.ts'
import { expandRequires, VARIABLE_REQUIRE } from '../../../shared/commonjs/variable-requires.ts'
import { createAliasMatcher } from '../../../shared/resolver/alias.ts'
import type { Resolver } from '../../../shared/resolver/resolver.ts'
import { isRelative } from '../../../shared/resolver/specifiers.ts'
import type { Plugin } from '../../../shared/types/plugin.ts'
import { applyEdits, insertAt } from '../../../shared/utils/edits.ts'
import { jsString } from '../../../shared/utils/escape.ts'
import { createPathFilter } from '../../../shared/utils/filter.ts'
import { isFile, isInNodeModules } from '../../../shared/utils/paths.ts'
import { readScript } from '../../../shared/utils/text.ts'
import { COMMONJS_PLUGIN, withEmptyDefault } from './plugin.ts'

/** Marks the facade through which a CommonJS file is imported, or a JSON file is required. */
export const INTEROP_QUERY = '?cjs-interop'
export const INTEROP = /\?cjs-(?:interop|lazy|lazy-node)$/

/** The module to `import()` in place of a CommonJS file that has a default of its own. */
export const lazyId = (file: string, source: string, importer: string): string =>
  `${file}?cjs-lazy${getsNodeDefault(source, pathOf(importer)) ? '-node' : ''}`

const NAMES = '\0web:commonjs-names/'
/** It ends in `.js`, as Rolldown would take no `import` in an id that ends in `.cjs`. */
const namesId = (file: string): string => `${NAMES}${file}.js`
/** The extension makes Rolldown take an external's `module.exports` for its default, as Rollup does. */
const REQUIRED = /^\0web:commonjs-required\/(external|file)\/(.*)\.mjs$/s
const GENERATED = /^\0web:commonjs-/

/** Every `require` of a fixed specifier, and such text in comments and strings. */
const REQUIRE_TEXT = /\brequire\s*\(\s*['"`]([^'"`\n]+)/g
const COMPILED = /\bexports(?:\.|,\s*['"])__esModule\b/

/** Makes `require` give a module's default export, where it would give the namespace. */
export const requiredValueCode = (file: string): string =>
  `export { default as "module.exports" } from ${jsString(file)}`

/** Whether a CommonJS file may have a `default` of its own, as one that was compiled from an ES module does. */
export function hasOwnDefault(file: string, resolver: Resolver): boolean {
  if (!/\.c?js$/.test(file) || !isFile(file)) return false
  const code = readScript(file)
  return mayMarkEsModule(code, file, resolver) && !isEsModule(code, file) && /\bexports\b/.test(code)
}

/** For an importer in a `"type": "module"` package, Rolldown ignores `__esModule`. It honours it for a facade. */
function interopCode(file: string): string {
  if (/\.json5?$/.test(file)) return requiredValueCode(file)
  // Rolldown can leave out the unused exports of plain compiled code.
  if (COMPILED.test(readScript(file)))
    return `export { default } from ${jsString(file)}\nexport * from ${jsString(file)}`
  return facadeCode(file, namesId(file), RUNTIME_ID)
}

function generatedCode(id: string): string | undefined {
  if (id === RUNTIME_ID) return RUNTIME_CODE
  if (id.startsWith(NAMES)) return allNamesCode(id.slice(NAMES.length, -'.js'.length), RUNTIME_ID)
  if (id.endsWith(INTEROP_QUERY)) return interopCode(id.replace(INTEROP, ''))
  if (INTEROP.test(id)) {
    // As CommonJS, since Rolldown would drop an export `then` that no importer names.
    const then = lazyImportCode(id.replace(INTEROP, ''), id.endsWith('-node'))
    return `import { __thenFor } from ${jsString(RUNTIME_ID)}\nmodule.exports = { then: ${then} }`
  }
  return [
    `import * as all from ${jsString(REQUIRED.exec(id)![2])}`,
    `import { __requireExternal } from ${jsString(RUNTIME_ID)}`,
    'const value = __requireExternal(all)',
    'export { value as "module.exports" }',
  ].join('\n')
}

export function nativeCommonJsPlugins(resolver: Resolver, options: InputOptions): Plugin[] {
  const { settings } = resolver
  const isIncluded = createPathFilter(settings)
  const matchAlias = createAliasMatcher(settings.alias)
  const scripts = { include: SCRIPT_ID, exclude: [FOREIGN_REQUEST, GENERATED, INTEROP] }

  /**
   * No plugin sees a relative import of a `.js` file. So such a file of the project becomes its own facade, and its code
   * moves to a body, as on Rollup.
   */
  const isSplit = (file: string): boolean =>
    file.endsWith('.js') && !isInNodeModules(file) && hasOwnDefault(file, resolver)

  async function alignFormat(this: TransformPluginContext, code: string, id: string): Promise<TransformResult> {
    const path = pathOf(id)
    if (!isIncluded(path)) return null
    if (isSplit(id) && formatOf(code, path) === 'commonjs' && !this.getModuleInfo(id)?.isEntry) {
      const body = id + BODY_QUERY
      const required = `const value = require(${jsString(body)})\nexport { value as "module.exports" }`
      return { code: `${facadeCode(body, namesId(body), RUNTIME_ID)}\n${required}`, map: { mappings: '' } }
    }
    // The option `context` gives a top-level `this` another meaning.
    if (options.context && !syntaxOf(code, path)?.isCommonJs) return null
    const { edits, isScript } = formatEdits(code, path)
    if (isScript) return withEmptyDefault(this, code, id)
    // Text at the end moves nothing, which saves making a source map.
    if (edits.length === 1) return { code: code + edits[0].text, map: null }
    return applyEdits(code, edits, settings.sourcemap)
  }

  /** The module to require in place of what a specifier names, if there is one. */
  async function redirect(context: TransformPluginContext, specifier: string, id: string): Promise<string | undefined> {
    const required = (kind: string, target: string): string => `\0web:commonjs-required/${kind}/${target}.mjs`
    if (isRelative(specifier)) {
      // Past the facade, so that a cycle of requires sees the exports so far.
      const file = isInNodeModules(id) ? undefined : resolver.resolve(specifier, id, { isRequire: true })?.id
      return file && isSplit(file) && !context.getModuleInfo(file)?.isEntry ? file + BODY_QUERY : undefined
    }
    if (settings.runsInNode) return undefined
    if (isBuiltin(specifier) && !isListedAsExternal(options.external, specifier, id)) {
      // Asking the plugins would report a missing built-in twice.
      const found = resolver.resolve(matchAlias(specifier)?.replaced ?? specifier, id, { isRequire: true })
      return found && !found.external && isPolyfillOfBuiltin(specifier, found.id)
        ? required('file', found.id)
        : undefined
    }
    const target = await context.resolve(specifier, id, { custom: AS_REQUIRE })
    return target?.external ? required('external', target.id) : undefined
  }

  async function alignRequires(this: TransformPluginContext, code: string, id: string): Promise<TransformResult> {
    const path = pathOf(id)
    if (!isIncluded(path)) return null
    const specifiers = new Set(Array.from(code.matchAll(REQUIRE_TEXT), ([, specifier]) => specifier))
    const targets = new Map<string, string>()
    for (const specifier of specifiers) {
      // The text may be in a comment. If it is a real call, Rolldown reports the failure.
      const target = await redirect(this, specifier, id).catch(() => undefined)
      if (target) targets.set(specifier, target)
    }
    const mayExpand = !settings.runsInNode && isAbsolute(path) && VARIABLE_REQUIRE.test(code)
    const syntax = targets.size || mayExpand ? syntaxOf(code, path) : undefined
    if (!syntax) return null
    const { edits, appended } = expandRequires(mayExpand ? syntax.variableCalls : [], path).rewrite()
    for (const call of syntax.calls) {
      const target = targets.get(call.specifier)
      if (!target || (triesBuiltin(call) && REQUIRED.exec(target)?.[1] === 'external')) continue
      edits.push({ start: call.start, end: call.end, text: `require(${jsString(target)})` })
    }
    if (appended) edits.push(insertAt(code.length, appended))
    return applyEdits(code, edits, settings.sourcemap)
  }

  const facades: Plugin = {
    name: `${COMMONJS_PLUGIN}-facades`,
    resolveId: { filter: { id: GENERATED }, handler: (id) => id },
    // `resolveId` leaves relative imports to Rolldown.
    async resolveDynamicImport(source, importer) {
      const file = typeof source === 'string' && isRelative(source) && resolver.resolve(source, importer)?.id
      if (!file || !hasOwnDefault(file, resolver)) return null
      const target = await this.resolve(source, importer)
      return target && !target.external && pathOf(target.id) === file ? lazyId(file, source, importer) : null
    },
    load: { filter: { id: [GENERATED, INTEROP] }, handler: generatedCode },
    transform: {
      order: 'post',
      filter: { id: /\.c[jt]s$/, code: /\b(?:import|export|await)\b/ },
      // Under these extensions, Rolldown takes module syntax only in TypeScript.
      handler: (code, id) => (isEsModule(code, id) ? ({ code, map: null, moduleType: 'ts' } as TransformResult) : null),
    },
  }
  if (!settings.commonjs) return [facades]
  return [
    facades,
    {
      name: `${COMMONJS_PLUGIN}-requires`,
      transform: { order: 'post', filter: { id: scripts, code: /\brequire\s*\(/ }, handler: alignRequires },
    },
    {
      name: `${COMMONJS_PLUGIN}-format`,
      transform: {
        order: 'post',
        filter: { id: scripts, code: { exclude: /^export[\s{*]/m } },
        handler: alignFormat,
      },
    },
  ]
}
