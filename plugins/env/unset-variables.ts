import type { PluginContext } from 'rollup'
import { pathOf } from '../../shared/bundler/ids.ts'
import { PAGE_FILE } from '../../shared/html/pages.ts'
import { importMetaOffsets } from '../../shared/syntax/lexer.ts'
import { didYouMean } from '../../shared/utils/check-options.ts'
import { problem } from '../../shared/utils/errors.ts'
import { isFile, isInNodeModules } from '../../shared/utils/paths.ts'
import { readText } from '../../shared/utils/text.ts'
import type { EnvValues } from './values.ts'

const PROPERTY_READ = /import\.meta\.env(?:\??\.|(?:\?\.)?\[["'`])([\w$]+)/dg
const DESTRUCTURING = /\{([^{}]*)\}\s*=\s*(import\.meta\.env)(?![\w$.?[])/dg
const DESTRUCTURED_NAME = /(?<=(?:^|,)\s*)[\w$]+/g

interface Read {
  name: string
  /** The offset that a warning points at, and that of the read's `import.meta`. */
  at: number
  meta: number
}

function findReads(code: string): Read[] {
  const properties = Array.from(code.matchAll(PROPERTY_READ), ({ 1: name, index }) => ({
    name,
    at: index,
    meta: index,
  }))
  if (!/\}\s*=\s*import\.meta\.env/.test(code)) return properties
  const destructured = [...code.matchAll(DESTRUCTURING)].flatMap(({ 1: list, indices }) =>
    Array.from(list.matchAll(DESTRUCTURED_NAME), ({ 0: name, index }) => ({
      name,
      at: indices![1]![0] + index,
      meta: indices![2]![0],
    })),
  )
  return [...properties, ...destructured]
}

export const unsetVariable = (
  name: string,
  values: EnvValues,
  place: { file: string; source: string; at?: number },
): Error =>
  problem({
    code: 'ENV_UNSET',
    cause: `The variable ${name} is not set.`,
    remedy:
      didYouMean(name, [...values.properties.keys()]) || 'Set it in a .env file. If it is optional, set it to nothing.',
    ...place,
  })

/** Warns once for each prefixed variable that a module of the project reads and that has no value. */
export async function warnOfUnset(context: PluginContext, code: string, id: string, values: EnvValues): Promise<void> {
  if (isInNodeModules(id)) return
  const suspects = findReads(code).filter(({ name }) => values.isUnset(name))
  if (!suspects.length) return
  const real = await importMetaOffsets(code)
  const names = new Set(suspects.filter(({ meta }) => real.has(meta)).map(({ name }) => name))
  // Other plugins have changed the code, perhaps without a source map, so the place is looked up in the file.
  const file = pathOf(id)
  const source = names.size && isFile(file) && !PAGE_FILE.test(file) ? readText(file) : code
  const [written, inCode] = [findReads(source), await importMetaOffsets(source)]
  for (const name of names) {
    const reads = written.filter((read) => read.name === name)
    const at = (reads.find(({ meta }) => inCode.has(meta)) ?? reads[0])?.at
    context.warn(unsetVariable(name, values, { file, source, at }))
  }
}
