import type { InputOption, InputOptions } from 'rollup'
import { flattenPlugins } from '../shared/bundler/hooks.ts'
import { forRolldown, inputForRollup } from '../shared/bundler/rolldown-options.ts'
import type { EnvironmentConfig, Plugin } from '../shared/types/index.ts'
import { problem } from '../shared/utils/errors.ts'
import { escapeRegExp } from '../shared/utils/escape.ts'
import { withoutUndefined } from '../shared/utils/objects.ts'
import { isFile, resolvePath } from '../shared/utils/paths.ts'
import { messagesPlugin } from './messages.ts'

/** An input that names a file below the root becomes that file. Others, as multi-entry's lists, are left to the plugins. */
function resolveInput(input: InputOption, root: string): InputOption {
  const fromRoot = (entry: string): string => (isFile(resolvePath(root, entry)) ? resolvePath(root, entry) : entry)
  if (typeof input === 'string') return fromRoot(input)
  if (Array.isArray(input)) return input.map(fromRoot)
  return Object.fromEntries(
    Object.entries(input).map(([name, entry]) => [name, typeof entry === 'string' ? fromRoot(entry) : entry]),
  )
}

function chooseInput({ build, consumer, environments, html, input, root }: EnvironmentConfig): InputOption {
  const stated =
    (build.lib && build.lib.entry) || (typeof build.ssr === 'string' && build.ssr) || build.rollupOptions.input || input
  if (stated && Object.keys(stated).length) return resolveInput(stated, root)
  if (consumer === 'server' || build.lib) {
    const name = Object.keys(environments).find((each) => environments[each].build === build)
    const [subject, option] = build.lib
      ? ['A library build', 'build.lib.entry']
      : [`The environment "${name}"`, `environments.${name}.input`]
    throw problem({
      code: 'NO_INPUT',
      cause: `${subject} needs an entry module, and the config names none.`,
      remedy: `Set ${option} to its path.`,
    })
  }
  // The html feature adds these pages itself.
  if (html?.pages) return []
  const page = resolvePath(root, 'index.html')
  if (isFile(page)) return page
  throw problem({
    code: 'NO_INPUT',
    file: page,
    cause: 'There is nothing to build: the config names no input, and this file does not exist.',
    remedy: 'Create it, or set `input` or `root`.',
  })
}

/** For each global, the module whose default export stands for it, or a module and the name of its export. */
type Injections = Record<string, string | [string, string]>

/** Rolldown's `transform.inject` on Rollup. It goes last, since an import would hide that a file is CommonJS. */
function injectPlugins(inject: Injections = {}): Plugin[] {
  const names = Object.keys(inject)
  if (!names.length) return []
  const plugin: Plugin = {
    name: 'web:inject',
    transform: {
      order: 'post',
      filter: { code: new RegExp(names.map(escapeRegExp).join('|')) },
      async handler(source, id) {
        const { transformSync } = await import('oxc-transform')
        const options = { lang: 'js', sourceType: 'module', sourcemap: true, inject } as const
        const { code, map, errors } = transformSync(id, source, options)
        // Rollup reports code that does not parse.
        return errors.length ? null : { code, map }
      },
    },
  }
  return [plugin]
}

/** The bundler's input options for an environment. */
export async function inputOptionsFor(config: EnvironmentConfig): Promise<InputOptions & { plugins: Plugin[] }> {
  const { output: _output, plugins, ...stated } = config.build.rollupOptions
  const isServer = config.consumer === 'server'
  const isOnRollup = config.build.bundler === 'rollup'
  const { inject, ...transform } = (stated as { transform?: { inject?: Injections } }).transform ?? {}
  const others = { ...stated, transform: Object.keys(transform).length ? transform : undefined }
  return {
    preserveEntrySignatures: config.build.lib ? 'strict' : isServer ? 'allow-extension' : false,
    ...withoutUndefined(
      isOnRollup ? inputForRollup(others, config.logger) : forRolldown(stated, 'build.rollupOptions', config.logger),
    ),
    input: chooseInput(config),
    plugins: [
      messagesPlugin(config),
      ...config.plugins,
      ...(await flattenPlugins(plugins as Plugin[])),
      ...(isOnRollup ? injectPlugins(inject) : []),
    ],
  }
}
