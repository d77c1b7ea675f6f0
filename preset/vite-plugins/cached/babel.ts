// A plugin that runs Babel is as safe as the Babel plugins that it is given. Macros and their like read other files, or
// collect messages, so a project that has any unknown one is left alone.
import { dirname, isAbsolute } from 'node:path'
import { pathOf } from '../../../shared/bundler/ids.ts'
import { BROWSERSLIST_FILES, configsAround, type ConfigInputs } from '../../../shared/cache/config-inputs.ts'
import { attempt } from '../../../shared/utils/errors.ts'
import { findPackage } from '../../../shared/utils/packages.ts'
import { isInNodeModules } from '../../../shared/utils/paths.ts'
import type { CachedHooks, PluginInUse } from './types.ts'

const CONFIG_FILES = ['babel.config', '.babelrc'].flatMap((stem) =>
  ['', '.json', '.js', '.cjs', '.mjs', '.ts', '.cts', '.mts'].map((ending) => stem + ending),
)
/** These work on one file's tree and nothing else. */
const PURE =
  /^(?:@babel\/|@roll(?:up|down)\/plugin-babel$|babel-plugin-react-compiler$|babel-preset-solid$|react-refresh\/babel$)/
const BABEL_PACKAGE = /babel-(?:plugin|preset)|\/babel$|[./]macro$/
const QUOTED_NAME = /['"`]([\w@][\w@./-]*)['"`]/g

function hasUnknownPlugins(text: string, root: string): boolean {
  const { dependencies, devDependencies } = attempt(() => findPackage(root))?.manifest ?? {}
  const names = [
    ...Object.keys({ ...dependencies, ...devDependencies }),
    ...Array.from(text.matchAll(QUOTED_NAME), ([, name]) => name),
  ]
  // One of the project's own is a part of the config, unless it reads or writes files.
  const usesDisk = /\bvisitor\b/.test(text) && /\b(?:read|write|append)File/.test(text)
  return usesDisk || names.some((name) => BABEL_PACKAGE.test(name) && !PURE.test(name))
}

export function babelHooks({ cache, call, config, environment, isDeclared }: PluginInUse): CachedHooks | undefined {
  const { root } = environment.config
  // Another plugin may add to React's Babel options.
  if (!config || (!isDeclared && environment.plugins.some(({ api }) => api?.reactBabel))) return undefined

  /** What Babel finds for the files of a folder, if that is safe. */
  const settingsIn = (folder: string): ConfigInputs['key'] | undefined =>
    cache.memo(`babel ${folder}`, () => {
      const found = configsAround(folder, [...CONFIG_FILES, ...BROWSERSLIST_FILES], ['babel', 'browserslist'])
      const isUnsafe = config.isUnsteady || found.isUnsteady || hasUnknownPlugins(config.text + found.text, root)
      return found.isUnsure || (isUnsafe && !isDeclared) ? undefined : found.key
    })

  return {
    transform(context, run, code, id, options) {
      const file = pathOf(id)
      const isOwnScript =
        isAbsolute(file) && !isInNodeModules(file) && !/\.(?:json|css|s[ac]ss|less|html|svg)$/.test(file)
      const settings = isOwnScript ? [settingsIn(root), settingsIn(dirname(file))] : [undefined]
      if (settings.includes(undefined)) return run(context)
      return call(context, 'transform', id, [config.key, settings, code, options], run)
    },
  }
}
