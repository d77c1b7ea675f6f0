import { readdirSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, dirname } from 'node:path'
import type { AcceptedPlugin, ProcessOptions } from 'postcss'
import { problem } from '../../../shared/utils/errors.ts'
import { findPackage, searchForWorkspaceRoot } from '../../../shared/utils/packages.ts'
import { foldersUp, isFile, resolvePath } from '../../../shared/utils/paths.ts'
import type { CssOptions } from '../compile-options.ts'

export interface PostcssConfig {
  plugins: AcceptedPlugin[]
  options: ProcessOptions
  file?: string
}

const CONFIG_NAME = /^(?:\.postcssrc(?:\.(?:json|ya?ml|[cm]?[jt]s))?|postcss\.config\.[cm]?[jt]s)$/

export const isPostcssConfig = (file: string): boolean => CONFIG_NAME.test(basename(file))

function configIn(folder: string): string | undefined {
  const names = readdirSync(folder)
  const name = names.includes('package.json') && findPackage(folder)?.manifest.postcss ? 'package.json' : undefined
  const found = name ?? names.find(isPostcssConfig)
  return found && resolvePath(folder, found)
}

/** Looks from a folder up to the workspace's root. It is our own search, so that no config means no library to load. */
function findConfig(from: string): string | undefined {
  const last = searchForWorkspaceRoot(from)
  for (const folder of foldersUp(from)) {
    const file = configIn(folder)
    if (file || folder === last) return file
  }
  return undefined
}

/** The user's PostCSS config, or nothing if there is none or it would change nothing. */
export async function loadPostcssConfig(
  option: CssOptions['postcss'],
  root: string,
): Promise<PostcssConfig | undefined> {
  if (typeof option === 'object') {
    const { plugins = [], ...options } = option
    const used = plugins.filter((plugin) => !!plugin)
    return used.length || Object.keys(options).length ? { plugins: used, options } : undefined
  }
  let file = resolvePath(root, option ?? '.')
  try {
    const found = isFile(file) ? file : findConfig(file)
    if (!found) return undefined
    file = found
    // Node keeps CommonJS files, so an edited config would be read as it was.
    delete createRequire(file).cache[file]
    const { default: load } = await import('postcss-load-config')
    const { plugins, options } = await load({ cwd: root }, dirname(file), { searchPlaces: [basename(file)] })
    return { plugins, options, file }
  } catch (error) {
    const cause = `Cannot load the PostCSS config: ${(error as Error).message.trim()}`
    throw problem({ code: 'POSTCSS_CONFIG', file, cause, remedy: 'Correct the config, and install what it names.' })
  }
}
