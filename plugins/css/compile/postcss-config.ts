import { readdirSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, dirname } from 'node:path'
import type { AcceptedPlugin, ProcessOptions } from 'postcss'
import type { OnLook } from '../../../shared/bundler/observations.ts'
import type { ImportedConfig } from '../../../shared/config-file/import-config.ts'
import { attempt, problem } from '../../../shared/utils/errors.ts'
import { findPackage, searchForWorkspaceRoot } from '../../../shared/utils/packages.ts'
import { foldersUp, isFile, resolvePath, toPosix } from '../../../shared/utils/paths.ts'
import { readText } from '../../../shared/utils/text.ts'
import type { CssOptions } from '../compile-options.ts'

export interface PostcssConfig {
  plugins: AcceptedPlugin[]
  options: ProcessOptions
  /** The config file, the project's files that it uses, and the configs that its plugins find by themselves. */
  files: string[]
}

const SCRIPTS = ['js', 'cjs', 'mjs', 'ts', 'cts', 'mts']
const CONFIG_NAMES = [
  '.postcssrc',
  ...['json', 'yaml', 'yml', ...SCRIPTS].map((extension) => `.postcssrc.${extension}`),
  ...SCRIPTS.map((extension) => `postcss.config.${extension}`),
]
/** Tailwind names its config as a dependency only once there is one, and the others never do. */
const PLUGIN_CONFIG =
  /^(?:tailwind\.config\.[cm]?[jt]s|\.browserslistrc|browserslist|\.cssnanorc.*|cssnano\.config\.\w+)$/
const USES_PROJECT_FILES = /\b(?:from|import|require)\s*\(?\s*['"`](?:[.#]|(?:node:)?fs\b)/

/** Whether the coming of a file of this name may change the config. */
export const affectsPostcss = (file: string): boolean =>
  [...CONFIG_NAMES, 'package.json'].includes(basename(file)) || PLUGIN_CONFIG.test(basename(file))

function configIn(folder: string): string | undefined {
  const names = readdirSync(folder)
  const name = names.includes('package.json') && findPackage(folder)?.manifest.postcss ? 'package.json' : undefined
  const found = name ?? names.find((each) => CONFIG_NAMES.includes(each))
  return found && resolvePath(folder, found)
}

/** Looks from a folder up to the workspace's root. It is our own search, so that no config means no library to load. */
function findConfig(from: string, onLook: OnLook): string | undefined {
  const last = searchForWorkspaceRoot(from)
  for (const folder of foldersUp(from)) {
    for (const name of ['package.json', ...CONFIG_NAMES]) onLook(resolvePath(folder, name))
    const file = configIn(folder)
    if (file || folder === last) return file
  }
  return undefined
}

/** It keeps what it has read for as long as the process lives. */
function resetBrowserslist(): void {
  for (const [file, loaded] of Object.entries(createRequire(import.meta.url).cache)) {
    if (/[\\/]browserslist[\\/]index\.js$/.test(file)) loaded?.exports.clearCaches?.()
  }
}

function pluginConfigsIn(folders: string[]): string[] {
  return [...new Set(folders)].flatMap((folder) =>
    (attempt(() => readdirSync(folder)) ?? [])
      .filter(
        (name) => PLUGIN_CONFIG.test(name) || (name === 'package.json' && findPackage(folder)?.manifest.browserslist),
      )
      .map((name) => resolvePath(folder, name)),
  )
}

/**
 * Node would keep the files that a config imports, and not tell which they are, so such a config is bundled. If that
 * fails, the library has its own try, and reports the error.
 */
async function importWithProjectFiles(file: string, context: object): Promise<ImportedConfig | undefined> {
  if (!/\.[cm]?[jt]s$/.test(file) || !USES_PROJECT_FILES.test(readText(file))) return undefined
  const { importConfig } = await import('../../../shared/config-file/import-config.ts')
  return importConfig(file, context).catch((error) =>
    error?.code === 'CONFIG_SYNTAX' ? Promise.reject(error) : undefined,
  )
}

async function loadFile(file: string, root: string): Promise<PostcssConfig> {
  const { cache, resolve } = createRequire(file)
  const context = { cwd: root, env: process.env.NODE_ENV }
  const imported = await importWithProjectFiles(file, context)
  const files = imported?.dependencies ?? [file]
  // Node keeps CommonJS files, so an edited one would be read as it was.
  delete cache[resolve(file)]
  function transform(found: { config: any; filepath: string } | null): typeof found {
    // The library passes over an empty file.
    const result = imported || !found ? { config: imported?.value ?? {}, filepath: file } : found
    for (const name of Object.keys(result?.config?.plugins ?? {})) {
      const plugin = name.startsWith('.') && attempt(() => resolve(name))
      if (plugin && delete cache[plugin]) files.push(toPosix(plugin))
    }
    return result
  }
  // The library takes no loader for scripts, so with an imported config it searches where there is nothing.
  const folder = imported ? file : dirname(file)
  const { default: load } = await import('postcss-load-config')
  const { plugins, options } = await load(context, folder, {
    searchPlaces: [basename(file)],
    stopDir: folder,
    transform,
  })
  return { plugins, options, files }
}

/** Where the config is, as far as that shows without loading it. */
export interface PostcssSource {
  /** Absent if the option itself is the config. */
  file?: string
  /** The configs that its plugins find by themselves. */
  pluginConfigs: string[]
}

const failure = (file: string, error: unknown): Error =>
  problem({
    code: 'POSTCSS_CONFIG',
    file,
    cause: `Cannot load the PostCSS config: ${(error as Error).message.trim()}`,
    remedy: 'Correct the config, and install what it names.',
  })

/** Gives nothing if there is no config, or it would change nothing. */
export function findPostcssConfig(
  option: CssOptions['postcss'],
  root: string,
  onLook: OnLook,
): PostcssSource | undefined {
  const folders = [root, resolvePath('.')]
  if (typeof option === 'object') {
    const { plugins = [], ...options } = option
    return plugins.some(Boolean) || Object.keys(options).length
      ? { pluginConfigs: pluginConfigsIn(folders) }
      : undefined
  }
  const stated = resolvePath(root, option ?? '.')
  try {
    const file = isFile(stated) ? stated : findConfig(stated, onLook)
    return file ? { file, pluginConfigs: pluginConfigsIn([...folders, dirname(file)]) } : undefined
  } catch (error) {
    throw failure(stated, error)
  }
}

export async function loadPostcssConfig(
  option: CssOptions['postcss'],
  { file, pluginConfigs }: PostcssSource,
  root: string,
): Promise<PostcssConfig> {
  resetBrowserslist()
  if (!file) {
    const { plugins = [], ...options } = option as Exclude<typeof option, string | undefined>
    return { plugins: plugins.filter((plugin) => !!plugin), options, files: pluginConfigs }
  }
  const config = await loadFile(file, root).catch((error) => {
    throw error.code === 'CONFIG_SYNTAX' ? error : failure(file, error)
  })
  return { ...config, files: [...new Set([...config.files, ...pluginConfigs])] }
}
