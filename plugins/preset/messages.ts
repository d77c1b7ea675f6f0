import type { RollupError, RollupLog } from 'rollup'
import { syntaxRemedy } from '../../shared/syntax-remedy.ts'
import type { Plugin } from '../../shared/types/plugin.ts'

/** What is normal in an app, or in the packages that it uses. */
const isNoise = ({ code, message }: RollupLog): boolean =>
  ['CIRCULAR_DEPENDENCY', 'THIS_IS_UNDEFINED', 'PLUGIN_TIMINGS'].includes(code ?? '') ||
  (code === 'MODULE_LEVEL_DIRECTIVE' && /use (?:client|server)/.test(message)) ||
  (code === 'SOURCEMAP_ERROR' && message.includes('when using sourcemap for reporting'))

/** Drops the bundler's needless warnings, and adds a remedy to its errors of syntax and of a missing entry. */
export const messagesPlugin: Plugin = {
  name: 'web:messages',
  onLog: (_level, log) => !isNoise(log),
  buildEnd(error?: RollupError & { errors?: RollupError[] }) {
    if (error?.code === 'UNRESOLVED_ENTRY') {
      const remedy = 'Correct the path, which starts at the root.'
      Object.assign(error, { message: `${error.message}\n${remedy}`, remedy })
    }
    const fault = [error, ...(error?.errors ?? [])].find((each) => each?.code === 'PARSE_ERROR')
    if (!fault?.id) return
    const message = `${fault.message.replace(/ \(Note that you need .*\)$/, '').trimEnd()}\n${syntaxRemedy(fault.id)}`
    // Rolldown reports what this hook throws, and Rollup the error that it passed in.
    if (fault !== error) this.error({ code: fault.code, message })
    fault.message = message
  },
}
