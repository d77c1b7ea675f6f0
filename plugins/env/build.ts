import { existsSync } from 'node:fs'
import type { InputOptions, PluginContext, TransformResult } from 'rollup'
import { bundlerOf } from '../../shared/bundler/bundler.ts'
import { pathOf } from '../../shared/bundler/ids.ts'
import { lists } from '../../shared/bundler/neighbours.ts'
import type { Offers } from '../../shared/contracts.ts'
import { watchSource } from '../../shared/files/files-read.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { shortHash } from '../../shared/utils/hash.ts'
import { isFile } from '../../shared/utils/paths.ts'
import { checkDefine } from './check-define.ts'
import { isDottedName, NOT_CODE, replaceableCode, replaceIn, subjectOf, tryParse } from './define.ts'
import { trackLostVariables } from './lost-variables.ts'
import type { EnvOptions } from './options.ts'
import { pageHook } from './page.ts'
import { warnOfUnset } from './unset-variables.ts'
import { ENV, loadValues, type EnvValues, type Replacements } from './values.ts'

const META = 'web:env'
const HOT = 'import.meta.hot'

type RolldownOptions = InputOptions & { transform?: { define?: Record<string, string> } }

const NODE_ENV = 'process.env.NODE_ENV'

/** Hands the replacements to Rolldown, which makes them while it parses. What its own config defines wins. */
function withNativeDefine(input: RolldownOptions, replacements: Replacements): RolldownOptions {
  const dotted = [...replacements].filter(([key]) => isDottedName(subjectOf(key).replace(/\.\*$/, '')))
  // Rolldown replaces NODE_ENV for browsers unless it is defined, here as itself.
  const define = { [NODE_ENV]: NODE_ENV, ...Object.fromEntries(dotted), ...input.transform?.define }
  return { ...input, transform: { ...input.transform, define } }
}

function loadBuildValues(options: EnvOptions): EnvValues {
  const values = loadValues(options, 'production')
  return { ...values, replacements: new Map([[HOT, 'undefined'], ...values.replacements]) }
}

/** Three plugins, for packages before CommonJS is converted, for all code, and for code that was compiled after that. */
export function envBuild(options: EnvOptions): Plugin[] {
  const isIncluded = createPathFilter(options)
  const filter = { id: { exclude: NOT_CODE }, code: replaceableCode(options, HOT) }
  const unparsed = new Set<string>()
  const lostVariables = trackLostVariables(options)
  let values: EnvValues
  let fingerprint: string
  let isNative = false
  /** `@rollup/plugin-replace` is listed, and may have another value for NODE_ENV. */
  let hasReplace = false

  async function replace(
    context: PluginContext,
    code: string,
    id: string,
    names: Replacements,
  ): Promise<TransformResult> {
    if (isNative || !isIncluded(pathOf(id))) return null
    const program = tryParse(context, code)
    if (!program) return void unparsed.add(id)
    unparsed.delete(id)
    return { ...((await replaceIn(program, code, names, options)) as object), meta: { [META]: fingerprint } }
  }

  async function replaceAll(this: PluginContext, code: string, id: string): Promise<TransformResult> {
    if (isIncluded(pathOf(id))) lostVariables.note(code, id)
    const result = await replace(this, code, id, values.replacements)
    if (!unparsed.has(id) && code.includes(ENV) && isIncluded(pathOf(id))) await warnOfUnset(this, code, id, values)
    return result
  }

  // A package that picks its development or production file by NODE_ENV then has only one of them loaded.
  const packages: Plugin = {
    name: 'web:env-packages',
    transform: {
      order: 'pre',
      filter: {
        id: /[\\/]node_modules[\\/].*\.c?js$/,
        code: /process\.env\.NODE_ENV\s*[!=]=|=\s*process\.env\.NODE_ENV/,
      },
      handler(code, id) {
        const nodeEnv = [...values.replacements].filter(([name]) => name === NODE_ENV)
        return !hasReplace && nodeEnv.length && code.includes('require(')
          ? replace(this, code, id, new Map(nodeEnv))
          : null
      },
    },
  }

  const main: Plugin = {
    name: 'web:env',
    api: { yieldsTo: ['replace'] } satisfies Offers,
    options(input) {
      // Rolldown's define knows no filter. In watch mode it keeps its first values, so ours runs ahead of it.
      if (!bundlerOf(this).hasOwnDefine || options.include || options.exclude) return null
      isNative = !this.meta.watchMode
      return withNativeDefine(input, loadBuildValues(options).replacements)
    },
    buildStart({ plugins }) {
      hasReplace = lists(plugins, 'replace')
      checkDefine(this, options.define)
      values = loadBuildValues(options)
      fingerprint = shortHash(JSON.stringify([...values.replacements]), 16)
      const { watchesMissingFiles } = bundlerOf(this)
      const isWatchable = (file: string): boolean => isFile(file) || (watchesMissingFiles && !existsSync(file))
      for (const file of values.files.filter(isWatchable)) watchSource(this, file)
    },
    shouldTransformCachedModule: {
      order: 'pre',
      handler: ({ meta }) => (META in meta && meta[META] !== fingerprint) || null,
    },
    transform: { filter, handler: replaceAll },
    generateBundle: lostVariables.warn,
    transformIndexHtml: pageHook(() => values),
  }

  const late: Plugin = {
    name: 'web:env-late',
    transform: {
      order: 'post',
      filter,
      handler(code, id) {
        return unparsed.has(id) ? replaceAll.call(this, code, id) : null
      },
    },
  }
  return [packages, main, late]
}
