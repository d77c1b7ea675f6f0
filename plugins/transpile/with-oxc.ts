import { basename } from 'node:path'
import type { OxcError, TransformOptions, TransformResult } from 'oxc-transform'
import type { ExistingRawSourceMap } from 'rollup'
import { problem } from '../../shared/utils/errors.ts'
import { once } from '../../shared/utils/lazy.ts'
import { withDefaults } from '../../shared/utils/merge-config.ts'
import type { TranspileOptions } from './options.ts'
import type { Settings } from './settings.ts'

export interface Compiled {
  code: string
  map?: ExistingRawSourceMap | string
}

export const loadOxc = once(() => import('oxc-transform'))

export const SYNTAX_REMEDY = 'Correct the syntax at that position.'

/** Oxc imports its helpers (for decorators, mostly) from this package, which is built into ours. */
export const HELPER_IMPORT = /^@oxc-project\/runtime\/helpers\//
export const HELPER_ID = /^\0web:helper\//
export const helperId = (specifier: string): string => `\0web:helper/${basename(specifier)}`

export async function helperCode(id: string): Promise<string | undefined> {
  const code = (await import('virtual:oxc-helpers')).default.get(basename(id))
  return code?.replace(/from "\.\/(\w+)\.js"/g, 'from "@oxc-project/runtime/helpers/$1"')
}

/** In a file without imports, Oxc requires its helpers in the first lines. Ours are ES modules. */
export const withHelperDefaults = ({ code, helpersUsed }: Pick<TransformResult, 'code' | 'helpersUsed'>): string =>
  Object.values(helpersUsed).reduce((text, specifier) => text.replace(`require("${specifier}")`, '$&.default'), code)

export function oxcOptions(settings: Settings, { oxc = {}, sourcemap = true }: TranspileOptions): TransformOptions {
  const { include: _a, exclude: _b, jsx: _c, jsxInject: _d, jsxRefreshInclude: _e, jsxRefreshExclude: _f, ...own } = oxc
  const assignsFields = !settings.defineClassFields
  const options: TransformOptions = {
    lang: settings.language,
    sourcemap,
    jsx: settings.jsx as TransformOptions['jsx'],
    typescript: {
      onlyRemoveTypeImports: settings.keepsUnusedImports,
      removeClassFieldsWithoutInitializer: assignsFields,
    },
    decorator: {
      legacy: settings.legacyDecorators,
      emitDecoratorMetadata: settings.legacyDecorators && settings.decoratorMetadata,
    },
    assumptions: { setPublicClassFields: assignsFields },
  }
  return withDefaults(options, own)
}

export async function compileWithOxc(
  source: string,
  file: string,
  settings: Settings,
  options: TranspileOptions,
): Promise<Compiled> {
  const { code, map, errors, helpersUsed } = (await loadOxc()).transformSync(
    file,
    source,
    oxcOptions(settings, options),
  )
  const error = errors.find(({ severity }) => (severity as string) === 'Error')
  if (!error) return { code: withHelperDefaults({ code, helpersUsed }), map: map as ExistingRawSourceMap }
  throw syntaxProblem(error, source, file)
}

export function syntaxProblem(error: OxcError, source: string, file: string): Error {
  // Oxc counts bytes.
  const at = error.labels[0] && Buffer.from(source).toString('utf8', 0, error.labels[0].start).length
  const cause = error.message.replace(/\.?$/, '.')
  return problem({ code: 'TRANSPILE_SYNTAX', file, source, at, cause, remedy: error.helpMessage ?? SYNTAX_REMEDY })
}
