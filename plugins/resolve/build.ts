import type { ExternalOption, RollupError, RollupOptions } from 'rollup'
import { bundlerOf } from '../../shared/bundler/bundler.ts'
import { isListedAsExternal } from '../../shared/bundler/externals.ts'
import { pathOf } from '../../shared/bundler/ids.ts'
import { chunksOf } from '../../shared/chunks/bundle.ts'
import { syntheticExports } from '../../shared/commonjs/generate.ts'
import { inSlot } from '../../shared/contracts.ts'
import { watchMissingImports } from '../../shared/files/missing-imports.ts'
import { undecodableScript, unresolvedImport } from '../../shared/resolver/messages.ts'
import { Resolver, type Resolution } from '../../shared/resolver/resolver.ts'
import { resolveSettings } from '../../shared/resolver/settings.ts'
import { BARE_SPECIFIER, packageNameOf } from '../../shared/resolver/specifiers.ts'
import { STUB_ID, stubCode } from '../../shared/resolver/stubs.ts'
import { isOnlyTried } from '../../shared/syntax/optional-imports.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { problem } from '../../shared/utils/errors.ts'
import { lazyRequire } from '../../shared/utils/lazy.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { isInNodeModules } from '../../shared/utils/paths.ts'
import { aliasPlugin } from './alias.ts'
import { Barrels, NARROWED_BARREL } from './barrels.ts'
import { DependencyBuiltins, refuseNeededBuiltins, warnIfForNode } from './builtins.ts'
import { commonJsPlugin } from './commonjs/plugin.ts'
import { commonJsStarsPlugin } from './commonjs/stars.ts'
import { fileLoader } from './file-loader.ts'
import { answer, ANY_SPECIFIER, orderTraits, requestOf, resolveImport, type Answer } from './hooks.ts'
import type { ResolveBuildOptions } from './options.ts'
import { withNativeResolver } from './rolldown.ts'
import { windowsIdsPlugins } from './windows-ids.ts'

/** `misses` gets the paths that a watching build has tried in vain. */
function resolvePlugin(resolver: Resolver, misses: string[]): Plugin {
  const barrels = new Barrels(resolver)
  const isUnresolved = (log?: RollupError): log is RollupError & { exporter: string } =>
    /^(?:UNRESOLVED_IMPORT|RESOLVE_ERROR)$/.test(log?.code ?? '') && log?.exporter !== undefined

  /** Imports that `output.globals` names. Rollup leaves out those that it cannot find, and configs rely on that. */
  let globals: string[] = []
  let keepsBarrels = false
  let external: ExternalOption | undefined
  const builtins = new DependencyBuiltins()

  const namesPackage = (source: string, { id, manifest }: Resolution): boolean =>
    BARE_SPECIFIER.test(source) &&
    (isInNodeModules(id) ||
      (manifest !== undefined && resolver.manifests.read(manifest)?.name === packageNameOf(source)))

  const answerInBuild: Answer = (context, found, source, importer) => {
    if (found.isMissingBuiltin && importer && isInNodeModules(importer)) {
      builtins.note(source, importer)
      return answer(context, { ...found, isMissingBuiltin: false }, source, importer)
    }
    // With `external: /node_modules/`, the bundler would write the file's path on this machine into the output.
    const isLeftOut =
      external &&
      importer &&
      namesPackage(source, found) &&
      isListedAsExternal(external, pathOf(found.id), importer, true)
    return isLeftOut ? { id: source, external: true } : answer(context, found, source, importer)
  }

  const plugin: Plugin = {
    name: 'web:resolve',
    api: orderTraits(resolver.settings),
    options(options) {
      const outputs = toArray((options as RollupOptions).output)
      globals = outputs.flatMap((output) => Object.keys(output.globals ?? {}))
      external = options.external
      keepsBarrels = options.treeshake === false || outputs.some((output) => output.preserveModules)
      if (options.preserveSymlinks && !resolver.settings.preserveSymlinks) {
        const cause = `resolve() follows links, though Rollup's option "preserveSymlinks" is set.`
        this.warn(problem({ code: 'PRESERVE_SYMLINKS', cause, remedy: 'Give resolve() that option too.' }))
      }
      return bundlerOf(this).hasOwnResolver ? withNativeResolver(options, plugin, resolver, answerInBuild) : null
    },
    buildStart() {
      resolver.forget()
      barrels.forget()
      builtins.forget()
    },
    resolveId: {
      filter: { id: ANY_SPECIFIER },
      handler(source, importer, options) {
        const found = resolveImport(resolver, source, importer, requestOf(options))
        if (!found && this.meta.watchMode && importer && !isInNodeModules(importer)) {
          misses.push(...resolver.pathsTriedFor(source, importer))
          if (BARE_SPECIFIER.test(source))
            misses.push(`${resolver.settings.root}/node_modules/${packageNameOf(source)}`)
        }
        if (!found) return null
        const narrowed =
          importer && !keepsBarrels && barrels.narrow(found, source, () => this.getModuleInfo(importer)?.code)
        return answerInBuild(this, narrowed ? { ...found, id: narrowed } : found, source, importer)
      },
    },
    // Server code tries modules that may not be installed. The runtime rejects the call if they are not.
    async resolveDynamicImport(source, importer) {
      if (resolver.settings.consumer !== 'server' || typeof source !== 'string') return null
      if (resolver.resolve(source, importer)) return null
      const code = this.getModuleInfo(importer)?.code
      if (!code || !/\btry\b/.test(code) || !isOnlyTried(this.parse(code), source)) return null
      return (await this.resolve(source, importer, { skipSelf: false })) ?? { id: source, external: true }
    },
    load: {
      filter: { id: [STUB_ID, NARROWED_BARREL] },
      handler: (id) => (STUB_ID.test(id) ? stubCode(id) : barrels.codeOf(id)),
    },
    generateBundle: {
      order: 'pre',
      handler(output, bundle) {
        const chunks = chunksOf(bundle)
        refuseNeededBuiltins(this, chunks)
        warnIfForNode(this, chunks, output, resolver.settings)
      },
    },
    // `resolveId` cannot throw for a miss: another plugin may know the import, or may only be asking.
    onLog(_level, log) {
      if (isUnresolved(log) && !globals.includes(log.exporter))
        this.error(unresolvedImport(log.exporter, log.id, resolver))
    },
    buildEnd(error?: RollupError & { errors?: RollupError[] }) {
      if (!error) return builtins.report(this)
      const undecodable = error.errors?.map(undecodableScript).find(Boolean)
      if (undecodable) this.error(undecodable)
      const miss = [error, ...(error.errors ?? [])].find(isUnresolved)
      if (!miss) return
      const better = unresolvedImport(miss.exporter, miss.id, resolver)
      // Rolldown reports what this hook throws, and Rollup the error that it passed in.
      if (miss !== error) this.error(better)
      Object.assign(miss, better, { message: better.message, stack: better.stack })
    },
  }
  return plugin
}

const rollupCommonJs = lazyRequire<(options: object) => Plugin>('@rollup/plugin-commonjs')

export function resolveBuild(options: ResolveBuildOptions): Plugin[] {
  const settings = resolveSettings(options)
  const misses: string[] = []
  return [
    inSlot('first', aliasPlugin(settings.alias)),
    ...windowsIdsPlugins().map((plugin) => inSlot('first', plugin)),
    inSlot('early', resolvePlugin(new Resolver(settings), misses)),
    ...(options.commonjsOptions ? [inSlot('late', rollupCommonJs()(options.commonjsOptions))] : []),
    commonJsPlugin(settings, syntheticExports),
    commonJsStarsPlugin(settings),
    fileLoader(),
    watchMissingImports(() => misses.splice(0)),
  ]
}
