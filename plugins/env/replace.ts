import type { PluginContext, TransformResult } from 'rollup'
import type { SyntaxNode } from '../../shared/syntax/scope.ts'
import { applyEdits } from '../../shared/utils/edits.ts'
import { findReplacements, mentionPattern } from './define.ts'
import type { EnvOptions } from './options.ts'
import { ENV, keepsProcessEnv, type Replacements } from './values.ts'

/** Data and styles hold no code, and their text is often large. */
export const NOT_CODE = /\.(?:json5?|css|less|s[ac]ss|styl)$|[?&]raw(?:&|$)/i

/** The hook filter for code in which something may be replaced. */
export const replaceableCode = (options: EnvOptions, ...more: string[]): RegExp =>
  mentionPattern([
    ENV,
    ...(keepsProcessEnv(options) ? [] : ['process.env']),
    ...Object.keys(options.define ?? {}),
    ...more,
  ])

/** The module's syntax tree, unless it is in a language that another plugin has yet to compile. */
export function tryParse(context: PluginContext, code: string): SyntaxNode | undefined {
  for (const jsx of [false, true]) {
    try {
      return context.parse(code, { allowReturnOutsideFunction: true, jsx })
    } catch {
      continue
    }
  }
  return undefined
}

export const replaceIn = (
  program: SyntaxNode,
  code: string,
  replacements: Replacements,
  { sourcemap }: EnvOptions,
): Promise<TransformResult> => applyEdits(code, findReplacements(program, code, replacements), sourcemap)
