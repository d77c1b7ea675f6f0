import { statSync } from 'node:fs'
import { problem } from '../../shared/utils/errors.ts'
import { lazyRequire } from '../../shared/utils/lazy.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { readText } from '../../shared/utils/text.ts'
import { createExpander, type Definition } from './expand.ts'

const dotenv = lazyRequire<typeof import('dotenv')>('dotenv')

/** The files that a mode reads, whether they exist or not. Later ones win. */
export function envFilesFor(mode: string, envDir: string | false): string[] {
  if (mode === 'local') {
    throw problem({
      code: 'ENV_MODE',
      cause: 'The mode cannot be "local", because .env.local is read in every mode.',
      remedy: 'Choose another name for the mode.',
    })
  }
  if (envDir === false) return []
  return ['.env', '.env.local', `.env.${mode}`, `.env.${mode}.local`].map((name) => resolvePath(envDir, name))
}

/** A secret manager may offer the file as a pipe. A folder of that name is usually a Python environment. */
function isReadable(file: string): boolean {
  const stats = statSync(file, { throwIfNoEntry: false })
  return Boolean(stats?.isFile() || stats?.isFIFO())
}

/** The variables of a mode's files and of the process. A value is expanded only when it is asked for. */
export interface EnvSource {
  get(name: string): string | undefined
  /** The value that the files state, even if the process has another. */
  stated(name: string): string | undefined
  withPrefix(prefixes: string[]): Record<string, string>
}

export function readEnv(mode: string, envDir: string | false): EnvSource {
  const definitions = new Map<string, Definition>()
  for (const file of envFilesFor(mode, envDir).filter(isReadable)) {
    for (const [name, value] of Object.entries(dotenv().parse(readText(file)))) definitions.set(name, { value, file })
  }
  const get = createExpander(definitions, process.env)
  return {
    get,
    stated: (name) => definitions.get(name)?.value,
    withPrefix(prefixes) {
      const names = [...definitions.keys(), ...Object.keys(process.env).sort()]
      const exposed = names.filter((name) => prefixes.some((prefix) => name.startsWith(prefix)))
      return Object.fromEntries(exposed.map((name) => [name, get(name)!]))
    },
  }
}

/** The variables of the `.env` files for a mode, and of the process, that start with one of the prefixes. */
export const loadEnv = (
  mode: string,
  envDir: string | false,
  prefixes: string | string[] = 'VITE_',
): Record<string, string> => readEnv(mode, envDir).withPrefix(toArray(prefixes))

/** The prefixes of the variables that reach the output. */
export function publicPrefixes(envPrefix: string | string[] = 'VITE_'): string[] {
  const prefixes = toArray(envPrefix)
  if (prefixes.every((prefix) => typeof prefix === 'string' && prefix !== '')) return prefixes
  throw problem({
    code: 'ENV_PREFIX',
    cause: 'An empty envPrefix would put every variable of the environment into the output, secrets included.',
    remedy: 'Use a prefix like "APP_", and expose other variables one by one with `define`.',
  })
}
