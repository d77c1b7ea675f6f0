import type { PluginContext } from 'rollup'
import { importMetaOffsets } from '../syntax/lexer.ts'
import { hasIgnoreComment, parseArguments, stringParts, type Located } from '../syntax/parse.ts'
import { isExternalUrl } from '../utils/urls.ts'

/** A code filter for modules that may hold `new URL(…, import.meta.url)`. */
export const URL_CALL_HINT: RegExp = /,\s*(?:\/\*[^*]*\*\/\s*)?import\.meta\.url\b/

/** What runs the script that a URL names. */
export type ScriptRunner = 'worker' | 'worklet' | 'service-worker'

/** One `new URL(…, import.meta.url)`. */
export interface UrlCall {
  start: number
  end: number
  argument: Located
  /** The fixed parts of the argument: one for a constant, more with variables between them. */
  parts: string[]
  /** Set if the URL is the first argument of a call that runs a script. */
  runner?: { kind: ScriptRunner; callee: string; open: number }
}

/** Matches a call's opening at the end of a text, with only space and comments after it. */
const atEnd = (call: RegExp): RegExp => new RegExp(`(${call.source})(?:\\s|/\\*(?:[^*]|\\*(?!/))*\\*/|//.*\\n)*$`)

const RUNNERS: [ScriptRunner, RegExp][] = [
  ['worker', atEnd(/\bnew\s+((?:[\w$]+\.)*(?:Shared)?Worker(?:\$?\d+)?)\s*\(/)],
  ['worklet', atEnd(/\.\s*(addModule)\s*(?:\?\.)?\(/)],
  ['service-worker', atEnd(/\bserviceWorker\s*[!?]?\s*\.\s*(register)\s*(?:\?\.)?\(/)],
]

const MAX_LOOK_BACK = 300

function runnerBefore(code: string, start: number): UrlCall['runner'] {
  const from = Math.max(0, start - MAX_LOOK_BACK)
  for (const [kind, pattern] of RUNNERS) {
    const match = pattern.exec(code.slice(from, start))
    if (match) return { kind, callee: match[2], open: from + match.index + match[1].length - 1 }
  }
  return undefined
}

/** Finds the calls whose URL may name a file of the project, without parsing the whole module. */
export async function findUrlCalls(context: Pick<PluginContext, 'parse'>, code: string): Promise<UrlCall[]> {
  const calls: UrlCall[] = []
  let offsets: Set<number> | undefined
  for (const { 0: opening, index: start } of code.matchAll(/\bnew\s+URL\s*\((?=\s*["'`/])/g)) {
    const parsed = parseArguments(context, code, start + opening.length - 1)
    const [argument, base] = parsed?.args ?? []
    if (!parsed || !base || code.slice(base.start, base.end) !== 'import.meta.url') continue
    if (!(offsets ??= await importMetaOffsets(code)).has(base.start)) continue
    const parts = stringParts(argument)
    const runner = runnerBefore(code, start)
    if (!parts[0] || isExternalUrl(parts[0]) || hasIgnoreComment(code.slice(start, argument.start))) continue
    calls.push({ start, end: parsed.end, argument, parts, runner })
  }
  return calls
}
