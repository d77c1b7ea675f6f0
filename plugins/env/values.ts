import { attempt, displayPath, problem } from '../../shared/utils/errors.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { envFilesFor, publicPrefixes, readEnv, type EnvSource } from './load-env.ts'
import type { EnvOptions } from './options.ts'

export const ENV = 'import.meta.env'

/** Dotted names and the code that replaces them. A last segment `*` stands for any other property. */
export type Replacements = Map<string, string>

/** What one build, or one start of the dev server, puts into code and pages. */
export interface EnvValues {
  /** The files that were searched. */
  files: string[]
  /** The code of each property of `import.meta.env`. */
  properties: Map<string, string>
  replacements: Replacements
  /** Whether a name has a public prefix, but no value. */
  isUnset(name: string): boolean
}

const PROCESS_ENV = ['process.env', 'global.process.env', 'globalThis.process.env']

const toJson = (value: unknown): string => JSON.stringify(value) ?? 'undefined'
const toLiteral = (value: unknown): string => (typeof value === 'string' ? jsString(value) : toJson(value))
const toCode = (value: unknown): string => (typeof value === 'string' ? value.trim() : toJson(value))

export const isJson = (value: string): boolean => attempt(() => JSON.parse(value)) !== undefined

export const keepsProcessEnv = (options: EnvOptions): boolean => options.keepProcessEnv ?? options.consumer === 'server'

export function loadValues(options: EnvOptions, defaultMode: string): EnvValues {
  const { mode = defaultMode, base = '/', consumer } = options
  const envDir = options.envDir !== false && resolvePath(options.root ?? '.', options.envDir ?? '.')
  const files = envFilesFor(mode, envDir)
  const prefixes = publicPrefixes(options.envPrefix)
  const source = readEnv(mode, envDir)
  checkRequired(options.envRequired ?? [], source, files)

  const nodeEnv = process.env.NODE_ENV || (source.stated('NODE_ENV') === 'development' ? 'development' : defaultMode)
  const isProduction = nodeEnv === 'production'
  const builtIn = { BASE_URL: base, MODE: mode, DEV: !isProduction, PROD: isProduction, SSR: consumer === 'server' }
  const variables = Object.entries({ ...source.withPrefix(prefixes), ...builtIn, ...options.variables })
  const defined = Object.entries(options.define ?? {}).map(([name, value]) => [name, toCode(value)] as const)
  const properties = new Map([
    ...variables.map(([name, value]) => [name, toLiteral(value)] as const),
    ...defined.flatMap(([name, code]) =>
      name.startsWith(`${ENV}.`) ? [[name.slice(ENV.length + 1), code] as const] : [],
    ),
  ])
  const ownsEnv = !defined.some(([name]) => name === ENV)
  const replacements = new Map([
    ...(keepsProcessEnv(options) ? [] : processReplacements(nodeEnv)),
    ...(ownsEnv ? envReplacements(properties) : []),
    ...defined,
  ])
  const isUnset = (name: string): boolean =>
    ownsEnv && !properties.has(name) && prefixes.some((prefix) => name.startsWith(prefix))
  return { files, properties, replacements, isUnset }
}

const processReplacements = (nodeEnv: string): [string, string][] =>
  PROCESS_ENV.flatMap((name): [string, string][] => [
    [name, '{}'],
    [`${name}.NODE_ENV`, jsString(nodeEnv)],
  ])

function envReplacements(properties: Map<string, string>): [string, string][] {
  const sorted = [...properties].sort(([a], [b]) => (a < b ? -1 : 1))
  return [
    [ENV, `{${sorted.map(([name, code]) => `${jsString(name)}:${code}`).join(',')}}`],
    [`${ENV}.*`, 'undefined'],
    ...sorted.map(([name, code]): [string, string] => [`${ENV}.${name}`, code]),
  ]
}

function checkRequired(required: string[], source: EnvSource, files: string[]): void {
  const missing = required.filter((name) => !source.get(name))
  if (!missing.length) return
  const [noun, verb, pronoun] = missing.length > 1 ? ['variables', 'are', 'them'] : ['variable', 'is', 'it']
  const places = ['the environment', ...files.map(displayPath)].join(', ')
  throw problem({
    code: 'ENV_REQUIRED',
    cause: `The required ${noun} ${missing.join(', ')} ${verb} not set. Searched: ${places}.`,
    remedy: `Set ${pronoun} in one of these, or remove ${pronoun} from envRequired.`,
  })
}
