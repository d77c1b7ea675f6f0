import { bodyStart } from '../../shared/chunks/code.ts'
import { applyEdits, insertAt } from '../../shared/utils/edits.ts'
import { DEFAULT_TARGET, listTargets, parseTarget } from '../../shared/utils/targets.ts'
import { lowerWithEsbuild } from './esbuild.ts'
import { ownsTopLevel, type Job, type Pass } from './job.ts'

/** The first versions that run all of ES2022. */
const MODERN = new Map(
  [...listTargets(DEFAULT_TARGET), 'es2022', 'node18'].map(parseTarget).map(({ engine, version }) => [engine, version]),
)

/** Text that may be newer than ES2022: `using`, auto-accessors, decorators and the flag `v`. */
const NEWER_SYNTAX =
  /\b(?:using [\w$]+ (?:=|of)|accessor [\w$#]+ ?[=;\n])|(?:^|[=({] |export |default )[ \t]*@[\w$(]|\/[dgimsy]*v[dgimsy]*[.,;)\n]/m

function isModern(target: string): boolean {
  const { engine, version } = parseTarget(target)
  const [major = Infinity, minor = 0] = MODERN.get(engine) ?? []
  return version[0] > major || (version[0] === major && (version[1] ?? 0) >= minor)
}

/** For today's browsers there is rarely anything to lower, and looking costs far less than a pass. */
export const needsLowering = (code: string, targets: string[]): boolean =>
  !targets.every(isModern) || (targets.length > 0 && NEWER_SYNTAX.test(code))

/** The helpers that esbuild puts ahead of the code. Their further lines are indented or close a bracket. */
const HELPERS = /^(?:var __\w+ = (?!\(function ?\().*\n(?:[ }].*\n)*)+/m

export async function lower(code: string, job: Job): Promise<Pass[]> {
  const lowered = await lowerWithEsbuild(code, job)
  const helpers = ownsTopLevel(job) ? null : HELPERS.exec(lowered.code)
  if (!helpers) return [lowered]
  // Outside the chunk's wrapper they would be globals, and clash with those of other scripts.
  const end = helpers.index + helpers[0].length
  const at = end + bodyStart(lowered.code.slice(end), job.format)
  const edits = [{ start: helpers.index, end, text: '' }, insertAt(at, helpers[0])]
  return [lowered, (await applyEdits(lowered.code, edits, job.sourcemap))!]
}
