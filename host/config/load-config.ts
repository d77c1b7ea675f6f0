import { basename, dirname } from 'node:path'
import type { RollupOptions } from 'rollup'
import { fromRollupConfig, presetOptionsOf } from '../../preset/from-rollup-config.ts'
import { flattenPlugins } from '../../shared/bundler/hooks.ts'
import { statedPlatform } from '../../shared/bundler/join-build.ts'
import { bundlesTypes } from '../../shared/bundler/neighbours.ts'
import { importConfig } from '../../shared/config-file/import-config.ts'
import type { ConfigEnv, Plugin, UserConfig } from '../../shared/types/index.ts'
import { problem } from '../../shared/utils/errors.ts'
import { isPlainObject, toArray } from '../../shared/utils/objects.ts'
import { isFile, resolvePath } from '../../shared/utils/paths.ts'

export interface LoadedConfig {
  path: string
  config: UserConfig
  /** The config file and the project's files that it imports. */
  dependencies: string[]
  /** It is a Rollup config without the preset, so only the plugins that it lists run. */
  listedOnly: boolean
  isRollupConfig: boolean
  /** It is a Rollup config whose own `input` names scripts. */
  isScriptBuild: boolean
  /** How many further builds a Rollup config lists. */
  skippedBuilds: number
}

/** How to read a Rollup config that the bundler's own command has loaded too. */
export interface BuildChoice {
  /** What a config that is a function gets besides. */
  flags?: Record<string, unknown>
  /** Picks one of several builds by its plugins. */
  prefers?(plugins: Plugin[]): boolean
}

const EXTENSIONS = ['mjs', 'js', 'ts', 'cjs', 'mts', 'cts']
const NAMES = ['rollup', 'vite', 'rolldown'].flatMap((tool) =>
  EXTENSIONS.map((extension) => `${tool}.config.${extension}`),
)

/** The files that count as the config, in the order in which they are tried. */
export const configCandidates = (root = '.'): string[] => NAMES.map((name) => resolvePath(root, name))

/** Rollup configs tell development from production by `ROLLUP_WATCH`, or by the `watch` flag that their function gets. */
async function evaluate(
  path: string,
  env: ConfigEnv,
  isWatching: boolean,
): Promise<{ listed: UserConfig[]; dependencies: string[] }> {
  const setsVariable = isWatching && !('ROLLUP_WATCH' in process.env)
  if (setsVariable) process.env.ROLLUP_WATCH = 'true'
  try {
    const { value, dependencies } = await importConfig(path, { ...env, ...(isWatching && { watch: true }) })
    return { listed: toArray(value as UserConfig), dependencies }
  } finally {
    // A later build in this process is no watch build.
    if (setsVariable) delete process.env.ROLLUP_WATCH
  }
}

/** The first build with the preset. A build of declarations comes last, and so does one for Node when pages are served. */
async function chooseBuild(
  listed: UserConfig[],
  env: ConfigEnv,
  { prefers }: BuildChoice,
): Promise<{ chosen: UserConfig; listsPreset: boolean }> {
  const builds = await Promise.all(
    listed.map(async (chosen) => {
      const plugins = await flattenPlugins(chosen.plugins)
      const preset = plugins.map(presetOptionsOf).find(Boolean)
      const formats = toArray((chosen as RollupOptions).output).map(({ format }) => format)
      const isForNode =
        (preset?.platform ?? statedPlatform({}, plugins)) === 'node' ||
        (formats.length > 0 && formats.every((format) => format === 'cjs' || format === 'commonjs'))
      const rank = bundlesTypes(plugins) ? 4 : (isForNode && env.command === 'serve' ? 2 : 0) + (preset ? 0 : 1)
      return { chosen, listsPreset: Boolean(preset), rank: prefers?.(plugins) ? rank - 8 : rank }
    }),
  )
  return builds.sort((a, b) => a.rank - b.rank)[0]
}

/** Loads a Rollup or Vite config as the preset's options. With no `configFile`, it looks in `root`. */
export async function loadConfigFromFile(
  env: ConfigEnv,
  configFile?: string,
  root: string = process.cwd(),
  watches = false,
  choice: BuildChoice = {},
): Promise<LoadedConfig | null> {
  const path = configFile ? resolvePath(configFile) : configCandidates(root).find(isFile)
  if (!path) return null
  if (!isFile(path)) {
    throw problem({
      code: 'CONFIG_MISSING',
      file: path,
      cause: 'The config file does not exist.',
      remedy: 'Correct the path.',
    })
  }

  const isWatching = (watches || (env.command === 'serve' && !env.isPreview)) && !basename(path).startsWith('vite.')
  const { listed, dependencies } = await evaluate(path, { ...env, ...choice.flags }, isWatching)
  if (!listed.length || !listed.every(isPlainObject)) {
    const remedy = 'Export an object, or a function that returns one, as the default.'
    throw problem({ code: 'CONFIG_EXPORT', file: path, cause: 'The file exports no config.', remedy })
  }

  const { chosen, listsPreset } = await chooseBuild(listed, env, choice)
  const loaded = { path, dependencies, skippedBuilds: listed.length - 1 }
  const isForRollup =
    Boolean(choice.prefers) || listsPreset || 'output' in chosen || /^roll(?:up|down)\./.test(basename(path))
  if (!isForRollup) return { ...loaded, config: chosen, listedOnly: false, isRollupConfig: false, isScriptBuild: false }
  const { config, hasPreset, isScriptBuild } = await fromRollupConfig(
    chosen as RollupOptions,
    configFile ? process.cwd() : dirname(path),
  )
  if (basename(path).startsWith('rolldown.')) config.build = { bundler: 'rolldown', ...config.build }
  return { ...loaded, config, listedOnly: !hasPreset, isRollupConfig: true, isScriptBuild }
}
