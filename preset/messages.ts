import type { OutputBundle, PluginContext, RollupError, RollupLog } from 'rollup'
import { lists } from '../shared/bundler/neighbours.ts'
import { chunksOf } from '../shared/chunks/bundle.ts'
import { isOffered, type Offers } from '../shared/contracts.ts'
import { PAGE_FILE } from '../shared/html/pages.ts'
import { syntaxRemedy } from '../shared/syntax/parse.ts'
import type { EnvironmentConfig, Plugin } from '../shared/types/index.ts'
import { problem } from '../shared/utils/errors.ts'
import { toArray } from '../shared/utils/objects.ts'
import { findPackage } from '../shared/utils/packages.ts'
import { isInNodeModules, toPosix } from '../shared/utils/paths.ts'
import { postOrder } from '../shared/utils/post-order.ts'

/** With a shorter chain, a full stack has another cause. */
const MIN_DEEP_CHAIN = 500

/** What is normal in an app, and in the packages that any build uses. */
function isNoise(log: RollupLog, { build, isScriptBuild }: EnvironmentConfig): boolean {
  const { message, id = '', ids = [id] } = log
  // A warning from a worker's build is passed on by a plugin, which moves its code to `pluginCode`.
  const code = log.pluginCode ?? log.code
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
  if (!isScriptBuild || isOffered(plugins, 'servesBuild') || outputs.some((output) => output.entryFileNames))
    return undefined
  if (Object.keys(bundle).some((name) => PAGE_FILE.test(name))) return undefined
  const entries = chunksOf(bundle).filter((chunk) => chunk.isEntry)
  return entries.find(({ fileName }) => fileName.startsWith(`${build.assetsDir}/`))?.fileName
}

/** A `.min.js` whose minifier was taken out of the config, in the belief that the preset does its job. */
function unminifiedFile({ build, isScriptBuild }: EnvironmentConfig, bundle: OutputBundle): string | undefined {
  if (!isScriptBuild || build.minify) return undefined
  const hasShortLines = (code: string): boolean => {
    const lines = code.replace(/\/\*[^]*?\*\/|^\/\/.*/gm, '').match(/.+/g) ?? []
    return lines.length > 3 && lines.join('').length < lines.length * 80
  }
  return chunksOf(bundle).find(({ code, fileName }) => /\.min\.[cm]?js$/.test(fileName) && hasShortLines(code))
    ?.fileName
}

/** Rollup alone leaves out a package that it cannot find, so a library's config may never have listed it as external. */
function bundledPeers({ build, isScriptBuild, plugins, root }: EnvironmentConfig, bundle: OutputBundle): string[] {
  if (!isScriptBuild || !build.lib || lists(plugins, 'node-resolve')) return []
  const ids = chunksOf(bundle).flatMap(({ moduleIds }) => moduleIds.map(toPosix))
  const peers = Object.keys(findPackage(root)?.manifest.peerDependencies ?? {})
  return peers.filter((name) => ids.some((id) => id.includes(`/node_modules/${name}/`)))
}

/** Says where the preset's result may not be what the config's author expects. */
function pointOutSurprises(context: PluginContext, config: EnvironmentConfig, bundle: OutputBundle): void {
  const entry = unlinkedEntry(config, bundle)
  if (entry) {
    const remedy = `For Rollup's own name, set output.entryFileNames to '[name].js'.`
    config.logger.info(`web() has put a hash in the name of the entry ${entry}. ${remedy}`)
  }
  const unminified = unminifiedFile(config, bundle)
  if (unminified) {
    const remedy = `Put minify(), from rollup-preset-web/minify, in the plugins of that output.`
    const cause = `${unminified} is not minified: web() leaves the code of this build as it is written.`
    context.warn({ code: 'NOT_MINIFIED', message: `${cause} ${remedy}` })
  }
  for (const name of bundledPeers(config, bundle)) {
    const pattern = `/^${name.replace(/[./]/g, '\\$&')}($|\\/)/`
    const remedy = `To leave it out with all its subpaths, add ${pattern} to \`external\`.`
    context.warn({
      code: 'BUNDLED_PEER',
      message: `The library holds code of its peer dependency "${name}". ${remedy}`,
    })
  }
}

/** Rollup follows imports by recursion, so a chain of some thousand modules overflows the stack. */
function explainDeepChain(context: PluginContext, error: RollupError): void {
  if (!(error instanceof RangeError) || (error as RollupError).plugin || !error.message.includes('call stack')) return
  const importsOf = (id: string): readonly string[] => context.getModuleInfo(id)?.importedIds ?? []
  const depths = new Map<string, number>()
  for (const id of postOrder(context.getModuleIds(), importsOf)) {
    depths.set(id, 1 + importsOf(id).reduce((deepest, next) => Math.max(deepest, depths.get(next) ?? 0), 0))
  }
  const [[file, depth]] = [...depths].sort((a, b) => b[1] - a[1])
  if (depth < MIN_DEEP_CHAIN) return
  const better = problem({
    code: 'IMPORT_CHAIN_TOO_DEEP',
    file,
    cause: `A chain of ${depth} imports starts here, which is more than Rollup can follow.`,
    remedy: 'Break the chain with import(), or build with Rolldown: rollup-web build --bundler rolldown.',
  })
  Object.assign(error, better, { message: better.message, stack: better.message })
}

/** Drops the bundler's needless warnings, and adds a remedy to its errors of syntax and of a missing entry. */
export const messagesPlugin = (config: EnvironmentConfig): Plugin => ({
  name: 'web:messages',
  api: {
    hasPreset: config.hasPreset || undefined,
    presetOutputs: toArray(config.build.rollupOptions.output),
  } satisfies Offers,
  onLog: (_level, log) => !isNoise(log, config),
  writeBundle(_output, bundle) {
    pointOutSurprises(this, config, bundle)
  },
  buildEnd(error?: RollupError & { errors?: RollupError[] }) {
    if (error?.code === 'UNRESOLVED_ENTRY') {
      const remedy = 'Correct the path, which starts at the root.'
      Object.assign(error, { message: `${error.message}\n${remedy}`, remedy })
    }
    if (error) explainDeepChain(this, error)
    const fault = [error, ...(error?.errors ?? [])].find((each) => each?.code === 'PARSE_ERROR')
    if (!fault?.id) return
    const message = `${fault.message.replace(/ \(Note that you need .*\)$/, '').trimEnd()}\n${syntaxRemedy(fault.id)}`
    // Rolldown reports what this hook throws, and Rollup the error that it passed in.
    if (fault !== error) this.error({ code: fault.code, message })
    fault.message = message
  },
})
