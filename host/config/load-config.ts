import { basename, dirname } from 'node:path'
import type { RollupOptions } from 'rollup'
import { fromRollupConfig, presetOptionsOf } from '../../plugins/preset/from-rollup-config.ts'
import { problem } from '../../shared/errors.ts'
import { flattenPlugins } from '../../shared/hooks.ts'
import { isPlainObject, toArray } from '../../shared/objects.ts'
import type { ConfigEnv, UserConfig } from '../../shared/options/config.ts'
import { isFile, resolvePath } from '../../shared/paths.ts'
import { importConfig } from './import-config.ts'

export interface LoadedConfig {
  path: string
  config: UserConfig
  /** The config file and the project's files that it imports. */
  dependencies: string[]
  /** It is a Rollup config without the preset, so only the plugins that it lists run. */
  listedOnly: boolean
  /** How many further builds a Rollup config lists. */
  skippedBuilds: number
}

const EXTENSIONS = ['mjs', 'js', 'ts', 'cjs', 'mts', 'cts']
const NAMES = ['rollup', 'vite', 'rolldown'].flatMap((tool) =>
  EXTENSIONS.map((extension) => `${tool}.config.${extension}`),
)

const listsPreset = async (options: UserConfig): Promise<boolean> =>
  (await flattenPlugins(options.plugins)).some(presetOptionsOf)

/** Loads a Rollup or Vite config as the preset's options. With no `configFile`, it looks in `root`. */
export async function loadConfigFromFile(
  env: ConfigEnv,
  configFile?: string,
  root: string = process.cwd(),
): Promise<LoadedConfig | null> {
  const path = configFile ? resolvePath(configFile) : NAMES.map((name) => resolvePath(root, name)).find(isFile)
  if (!path) return null
  if (!isFile(path)) {
    throw problem({
      code: 'CONFIG_MISSING',
      file: path,
      cause: 'The config file does not exist.',
      remedy: 'Correct the path.',
    })
  }

  const { exported, dependencies } = await importConfig(path)
  const listed = toArray(await (typeof exported === 'function' ? exported({ ...env }) : exported))
  if (!listed.length || !listed.every(isPlainObject)) {
    const remedy = 'Export an object, or a function that returns one, as the default.'
    throw problem({ code: 'CONFIG_EXPORT', file: path, cause: 'The file exports no config.', remedy })
  }

  const withPreset = (await Promise.all(listed.map(listsPreset))).indexOf(true)
  const chosen = listed[Math.max(withPreset, 0)]
  const loaded = { path, dependencies, skippedBuilds: listed.length - 1 }
  const isForRollup = withPreset >= 0 || 'output' in chosen || /^roll(?:up|down)\./.test(basename(path))
  if (!isForRollup) return { ...loaded, config: chosen, listedOnly: false }
  const { config, hasPreset } = await fromRollupConfig(
    chosen as RollupOptions,
    configFile ? process.cwd() : dirname(path),
  )
  if (basename(path).startsWith('rolldown.')) config.build = { bundler: 'rolldown', ...config.build }
  return { ...loaded, config, listedOnly: !hasPreset }
}
