import { isAbsolute } from 'node:path'
import type { StringFilter } from 'rollup'
import { picomatch } from '../utils/lazy.ts'
import { isPlainObject, toArray } from '../utils/objects.ts'
import { resolvePath, toPosix } from '../utils/paths.ts'

export type TextTest = (text: string) => boolean
type Pattern = string | RegExp

function regExpTest(pattern: RegExp): TextTest {
  // These two flags would make each test start where the last one ended.
  const stateless = new RegExp(pattern.source, pattern.flags.replace(/[gy]/g, ''))
  return (text) => stateless.test(text)
}

function globTest(glob: string): TextTest {
  const folder = resolvePath().replace(/[()[\]{}*?!+@|^$]/g, '\\$&')
  const isAnchored = glob.startsWith('**') || isAbsolute(glob)
  const matches = picomatch()(isAnchored ? toPosix(glob) : `${folder}/${glob.replace(/^\.\//, '')}`, { dot: true })
  return (id) => matches(id)
}

function anyOf(tests: TextTest[]): TextTest {
  return tests.length === 1 ? tests[0] : (text) => tests.some((test) => test(text))
}

function compile(filter: StringFilter | undefined, stringTest: (pattern: string) => TextTest): TextTest | undefined {
  if (!filter) return undefined
  const { include, exclude } = (isPlainObject(filter) ? filter : { include: filter }) as Record<string, Pattern[]>
  const testsOf = (patterns: Pattern[]): TextTest[] =>
    toArray(patterns).map((pattern) => (typeof pattern === 'string' ? stringTest(pattern) : regExpTest(pattern)))
  const [included, excluded] = [testsOf(include), testsOf(exclude)]
  const isIncluded = included.length ? anyOf(included) : () => true
  const isExcluded = anyOf(excluded)
  return excluded.length ? (text) => isIncluded(text) && !isExcluded(text) : isIncluded
}

/** In an id filter a string is a glob, from the working folder. */
export const compileIdFilter = (filter?: StringFilter): TextTest | undefined => compile(filter, globTest)

/** In a code filter a string is text to look for. */
export const compileCodeFilter = (filter?: StringFilter): TextTest | undefined =>
  compile(filter, (text) => (code) => code.includes(text))
