import type { OutputBundle, RollupError, RollupLog } from 'rollup'
import { lists } from '../shared/bundler/neighbours.ts'
import { syntaxRemedy } from '../shared/syntax/remedy.ts'
import type { Plugin } from '../shared/types/plugin.ts'
import type { EnvironmentConfig } from '../shared/types/resolved-config.ts'
import { toArray } from '../shared/utils/objects.ts'
import { isInNodeModules, toPosix } from '../shared/utils/paths.ts'

/** What is normal in an app, and in the packages that any build uses. */
function isNoise(
  { code, message, id = '', ids = [id] }: RollupLog,
  { build, isScriptBuild }: EnvironmentConfig,
): boolean {
  const isOwn = ids.some((module) => module && !module.startsWith('\0') && !isInNodeModules(toPosix(module)))
  if (code === 'CIRCULAR_DEPENDENCY' || code === 'THIS_IS_UNDEFINED') return !(isOwn && isScriptBuild)
  // Those who import a library need its directives.
  if (code === 'MODULE_LEVEL_DIRECTIVE')
    return /use (?:client|server)/.test(message) && !(isOwn && (isScriptBuild || build.lib))
  return (
    code === 'PLUGIN_TIMINGS' || (code === 'SOURCEMAP_ERROR' && message.includes('when using sourcemap for reporting'))
  )
}

/** A script that lost its name to a hash, though no page of the build links it. */
function unlinkedEntry(config: EnvironmentConfig, bundle: OutputBundle): string | undefined {
  const { build, isScriptBuild, plugins } = config
  const outputs = toArray(build.rollupOptions.output)
  if (!isScriptBuild || lists(plugins, 'web:serve') || outputs.some((output) => output.entryFileNames)) return undefined
  if (Object.keys(bundle).some((name) => name.endsWith('.html'))) return undefined
  const entries = Object.values(bundle).filter((file) => file.type === 'chunk' && file.isEntry)
  return entries.find(({ fileName }) => fileName.startsWith(`${build.assetsDir}/`))?.fileName
}

/** Drops the bundler's needless warnings, and adds a remedy to its errors of syntax and of a missing entry. */
export const messagesPlugin = (config: EnvironmentConfig): Plugin => ({
  name: 'web:messages',
  api: { hasPreset: config.hasPreset },
  onLog: (_level, log) => !isNoise(log, config),
  writeBundle(_output, bundle) {
    const entry = unlinkedEntry(config, bundle)
    if (!entry) return
    const remedy = `For Rollup's own name, set output.entryFileNames to '[name].js'.`
    config.logger.info(`web() has put a hash in the name of the entry ${entry}. ${remedy}`)
  },
  buildEnd(error?: RollupError & { errors?: RollupError[] }) {
    if (error?.code === 'UNRESOLVED_ENTRY') {
      const remedy = 'Correct the path, which starts at the root.'
      Object.assign(error, { message: `${error.message}\n${remedy}`, remedy })
    }
    const fault = [error, ...(error?.errors ?? [])].find((each) => each?.code === 'PARSE_ERROR')
    if (!fault?.id) return
    const message = `${fault.message.replace(/ \(Note that you need .*\)$/, '').trimEnd()}\n${syntaxRemedy(fault.id)}`
    // Rolldown reports what this hook throws, and Rollup the error that it passed in.
    if (fault !== error) this.error({ code: fault.code, message })
    fault.message = message
  },
})
