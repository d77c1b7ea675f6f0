import type { PluginContext } from 'rollup'
import { attempt, problem } from '../../shared/utils/errors.ts'
import { isDottedName, subjectOf } from './define.ts'

type Parser = Pick<PluginContext, 'parse'>

function isExpression(context: Parser, code: string): boolean {
  // Both wrappers parse only if the code closes neither of them.
  return code.trim() !== '' && [`(${code}\n)`, `[${code}\n]`].every((wrapped) => attempt(() => context.parse(wrapped)))
}

/** Refuses a `define` that would otherwise fail later, as a syntax error in the user's own code. */
export function checkDefine(context: Parser & Pick<PluginContext, 'warn'>, define: Record<string, unknown> = {}): void {
  for (const [key, value] of Object.entries(define)) {
    // Configs often copy a whole environment into `define`, with names that are no identifiers.
    if (!isDottedName(subjectOf(key)) && !/^(?:process|import\.meta)\.env\./.test(key)) {
      throw problem({
        code: 'DEFINE_NAME',
        cause: `The define "${key}" is not a name.`,
        remedy: 'Use an identifier like __VERSION__, or a dotted name like process.env.API.',
      })
    }
    if (typeof value === 'function') {
      const cause = `The value of the define "${key}" is a function, so the name becomes undefined.`
      const remedy = 'Call it in the config. For a value that differs by module, use @rollup/plugin-replace.'
      context.warn(problem({ code: 'DEFINE_VALUE', cause, remedy }))
    }
    if (typeof value === 'string' && !isDottedName(value) && !isExpression(context, value)) {
      throw problem({
        code: 'DEFINE_VALUE',
        cause: `The value of the define "${key}" is not a JavaScript expression.`,
        remedy: 'A string is inserted as code. For text, wrap it in JSON.stringify().',
      })
    }
  }
}
