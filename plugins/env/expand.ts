import { problem } from '../../shared/utils/errors.ts'

/** A variable as a `.env` file states it. */
export interface Definition {
  value: string
  file: string
}

const MAX_DEPTH = 100
const MAX_LENGTH = 1024 * 1024

const ESCAPE_OR_REFERENCE = /\\\$|\$([A-Za-z_]\w*)|\$\{([\w.]+)(\}|:?[-+])/g

/** Gives the value of a variable: that of the process as it is, or that of the files with `$NAME` and `${NAME}` expanded. */
export function createExpander(
  definitions: Map<string, Definition>,
  inherited: NodeJS.ProcessEnv,
): (name: string) => string | undefined {
  const expanded = new Map<string, string>()

  function valueOf(name: string, trail: string[], depth: number): string | undefined {
    if (Object.hasOwn(inherited, name)) return inherited[name]
    // In its own value a name means the variable of the process, as in `PORT=${PORT:-3000}`.
    if (!definitions.has(name) || trail.at(-1) === name) return undefined
    if (trail.includes(name)) {
      throw refusal(name, `refers to itself: ${[...trail.slice(trail.indexOf(name)), name].join(' > ')}`)
    }
    if (!expanded.has(name)) expanded.set(name, expand(definitions.get(name)!.value, [...trail, name], depth + 1))
    return expanded.get(name)
  }

  function expand(text: string, trail: string[], depth: number): string {
    if (depth > MAX_DEPTH) throw refusal(trail[0], `expands through more than ${MAX_DEPTH} levels`)
    let result = ''
    let position = 0
    for (const { 0: match, 1: bare, 2: braced, 3: operator = '}', index } of text.matchAll(ESCAPE_OR_REFERENCE)) {
      if (index < position) continue
      const start = index + match.length
      const end = operator === '}' ? start : endOfBraces(text, start)
      if (end < 0) break
      const alternative = (): string => expand(text.slice(start, end - 1), trail, depth + 1)
      result += text.slice(position, index)
      result += match === '\\$' ? '$' : choose(valueOf(bare ?? braced, trail, depth), operator, alternative)
      position = end
      if (result.length > MAX_LENGTH) throw refusal(trail.at(-1)!, `expands to more than ${MAX_LENGTH} characters`)
    }
    return result + text.slice(position)
  }

  const refusal = (name: string, fault: string): Error =>
    problem({
      code: 'ENV_EXPANSION',
      file: definitions.get(name)!.file,
      cause: `The variable ${name} ${fault}.`,
      remedy: 'Write the value out, or write \\$ for a dollar sign that names no variable.',
    })

  return (name) => valueOf(name, [], 0)
}

/** The shell's rules: `-` gives a default, `+` a replacement, and with `:` an empty value counts as not set. */
function choose(value: string | undefined, operator: string, alternative: () => string): string {
  const isSet = operator.startsWith(':') ? Boolean(value) : value !== undefined
  if (operator.endsWith('+')) return isSet ? alternative() : ''
  return operator.endsWith('-') && !isSet ? alternative() : (value ?? '')
}

/** The offset after the `}` that closes the braces which are open at `start`, or -1. */
function endOfBraces(text: string, start: number): number {
  for (let position = start, open = 1; position < text.length; position++) {
    if (text[position] === '{') open++
    else if (text[position] === '}' && --open === 0) return position + 1
  }
  return -1
}
