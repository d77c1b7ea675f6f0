import type { ModuleInfo, PluginContext } from 'rollup'
import { mayChangeSearches, type OnLook } from '../../shared/bundler/observations.ts'
import { lexedExports } from '../../shared/commonjs/export-names.ts'
import { commonJsImportsPlugin } from '../../shared/commonjs/importers.ts'
import { inSlot, offerOf, type Offers } from '../../shared/contracts.ts'
import { missingBuiltin, unresolvedImport } from '../../shared/resolver/messages.ts'
import { Resolver } from '../../shared/resolver/resolver.ts'
import { resolveSettings, type ResolvePluginOptions } from '../../shared/resolver/settings.ts'
import { STUB_ID, stubCode } from '../../shared/resolver/stubs.ts'
import { devEnvironmentOf } from '../../shared/types/dev-server.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { isInNodeModules, resolvePath } from '../../shared/utils/paths.ts'
import { aliasPlugin } from './alias.ts'
import { needsBuiltin } from './builtins.ts'
import { commonJsPlugin } from './commonjs/plugin.ts'
import { answer, ANY_SPECIFIER, orderTraits, requestOf, resolveImport } from './hooks.ts'

const completionsOf = (path: string, extensions: string[]): string[] => [
  path,
  ...extensions.flatMap((extension) => [path.replace(/(?:\.[cm]?jsx?)?$/, extension), `${path}/index${extension}`]),
]

function resolvePlugin(resolver: Resolver, onStart: (watch: OnLook) => void): Plugin {
  // The server resolves one import several times, and a missing built-in is worth one warning.
  const reported = new Set<string>()
  return {
    name: 'web:resolve',
    api: {
      ...orderTraits(resolver.settings),
      /** The dev server gets the error for an import that no plugin resolves from here. */
      unresolved: (source: string, importer: string) => unresolvedImport(source, importer, resolver),
    } satisfies Offers,
    perEnvironmentStartEndDuringDev: true,
    perEnvironmentWatchChangeDuringDev: true,
    buildStart() {
      onStart((file) => this.addWatchFile(file))
    },
    watchChange(id, { event }) {
      const isModule = Boolean(devEnvironmentOf(this)?.moduleGraph.getModulesByFile(id))
      if (mayChangeSearches(id, event, isModule)) resolver.forget()
    },
    resolveId: {
      filter: { id: ANY_SPECIFIER },
      handler(source, importer, options) {
        let found = resolveImport(resolver, source, importer, requestOf(options))
        if (!found && !/^(?:\/@|\w{2,}:)/.test(source)) {
          // The watcher may not have reported a new file yet.
          resolver.forget()
          found = resolveImport(resolver, source, importer, requestOf(options))
        }
        // Outside the root, nothing else would tell that the file has come.
        if (!found && importer && !isInNodeModules(importer)) {
          for (const path of resolver.pathsTriedFor(source, importer)) {
            for (const file of completionsOf(path, resolver.settings.extensions)) this.addWatchFile(file)
          }
        }
        if (found?.isMissingBuiltin) {
          if (needsBuiltin(source, importer)) this.error(missingBuiltin(source, importer))
          const use = `${importer}\0${source}`
          found = { ...found, isMissingBuiltin: !reported.has(use) }
          reported.add(use)
        }
        return found && answer(this, found, source, importer)
      },
    },
    load: { filter: { id: STUB_ID }, handler: stubCode },
  }
}

/** A UMD file that nothing imports is wanted as it is: by a script tag, `importScripts` or `fetch`. */
const isFetchedByUrl = ({ id, isEntry, importers, dynamicImporters }: ModuleInfo, context: PluginContext): boolean =>
  isEntry &&
  !importers.length &&
  !dynamicImporters.length &&
  !offerOf(devEnvironmentOf(context).plugins, 'devWorkers')?.imports(id)

/** The dev-serve adapter. Native modules need their export names up front, so CommonJS takes more care than in a build. */
export function resolveDev(options: ResolvePluginOptions): Plugin[] {
  const settings = resolveSettings(options)
  let watch: OnLook | undefined
  const resolver = new Resolver({ ...settings, loadsFromImporter: true }, (file) => watch?.(file))
  let inputs: string[] = []
  // The config's own entries are converted, as they are in a build.
  const isLeftAlone = (module: ModuleInfo, context: PluginContext): boolean =>
    isFetchedByUrl(module, context) && !inputs.some((input) => module.id === input || module.id === `${input}.js`)
  const converter: Plugin = {
    ...commonJsPlugin(settings, lexedExports(resolver), settings.consumer === 'client' ? isLeftAlone : undefined),
    buildStart({ input }) {
      const stated = typeof input === 'string' ? [input] : Object.values(input ?? {}).flat()
      inputs = stated.flatMap((entry) => [resolvePath(settings.root, entry), resolvePath(entry)])
    },
  }
  return [
    inSlot('first', aliasPlugin(settings.alias)),
    inSlot(
      'early',
      resolvePlugin(resolver, (given) => (watch = given)),
    ),
    converter,
    commonJsImportsPlugin(settings),
  ]
}
