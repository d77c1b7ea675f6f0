import type { OnResolveArgs, OnResolveResult, Plugin } from 'esbuild'
import type { ResolvedId } from 'rollup'
import { namedExports } from '../../../shared/commonjs/generate.ts'
import {
  allNamesCode,
  facadeCode,
  getsNodeDefault,
  lazyImportCode,
  isPolyfillOfBuiltin,
} from '../../../shared/commonjs/interop.ts'
import { RUNTIME_CODE } from '../../../shared/commonjs/runtime.ts'
import { missingBuiltin } from '../../../shared/resolver/messages.ts'
import type { Resolution } from '../../../shared/resolver/resolver.ts'
import { STUB_ID, stubCode } from '../../../shared/resolver/stubs.ts'
import { jsString } from '../../../shared/utils/escape.ts'
import { memoize } from '../../../shared/utils/lazy.ts'
import { isFile, isInNodeModules, toPosix } from '../../../shared/utils/paths.ts'
import { needsFacade } from './commonjs.ts'
import { entryFile, type Dependency, type Layer } from './layer.ts'
import { mayNamePackage, packageOfFile, type Project } from './project.ts'

/** The namespace of the modules that this plugin writes. Each has its code as `pluginData`. */
const GENERATED = 'generated'
const RUNTIME = 'web:runtime'
const NAMES_PREFIX = 'web:names:'
/** With this prefix, generated code requires a bundle of an earlier layer. */
const BUNDLE_PREFIX = 'web:bundle:'
export const ENTRY_PREFIX = 'web:entry:'

/**
 * Anything but a relative import of a `.js` file, which esbuild resolves faster alone. Go's patterns have no lookahead.
 */
const NEEDS_OUR_RESOLVER = /^[^.]|\?|[^s]$|[^j]s$/

const generated = (path: string, code: string): OnResolveResult => ({ path, namespace: GENERATED, pluginData: code })

const commonJsEntry = ({ src, commonJsNames = [] }: Dependency): string =>
  `import { __namespaceOf } from '${RUNTIME}'\nconst __exports = require(${jsString(src)})\n${namedExports(commonJsNames)}`

/** A CommonJS wrapper through which bundled code can `require` an ES module outside the bundle. */
const requiredModule = (id: string, convert: string): OnResolveResult =>
  generated(
    `${convert}:${id}`,
    `import * as all from ${jsString(id)}\nimport { ${convert} } from '${RUNTIME}'\nmodule.exports = ${convert}(all)`,
  )

/** What is imported in place of CommonJS, so that its importer sees what it would in a build. */
function facadeOf(file: string, { kind, path, importer }: OnResolveArgs): OnResolveResult {
  const isNodeDefault = getsNodeDefault(path, toPosix(importer))
  const key = `${isNodeDefault ? 'node' : 'marked'}:${file}`
  if (kind !== 'dynamic-import') return generated(key, facadeCode(file, NAMES_PREFIX + file, RUNTIME, isNodeDefault))
  const code = `import { __thenFor } from '${RUNTIME}'\nexport const then = ${lazyImportCode(file, isNodeDefault)}`
  return generated(`lazy-${key}`, code)
}

export interface BundleRequest {
  dependencies: Dependency[]
  /** The layers whose entries it imports, and does not copy. */
  earlier: readonly Layer[]
}

/** Resolves as the dev server would, and leaves to it whatever is not a dependency's script. */
export function dependenciesPlugin(
  project: Project,
  { dependencies, earlier }: BundleRequest,
  onExternal: (importer: string, specifier: string, path: string) => void,
  seesEveryImport: boolean,
): Plugin {
  const isCommonJs = memoize(needsFacade)
  const { runsInNode } = project.resolver.settings
  const entries = new Set(dependencies.map(({ src }) => src))
  const provided = new Map(
    earlier.flatMap((layer) =>
      layer.dependencies.map((dependency) => [dependency.src, { layer, dependency }] as const),
    ),
  )

  /** Whether a file's code goes into the bundle. A linked package is there only if `include` names it. */
  function belongs(specifier: string, { id }: Resolution, importer: string): boolean {
    if (!project.isBundlable(id) && !id.endsWith('.json')) return false
    if (entries.has(id)) return true
    if (specifier.startsWith('.') || specifier.startsWith('#')) return true
    const isSamePackage = packageOfFile(id) === packageOfFile(importer)
    return isInNodeModules(id) && (isSamePackage || !project.isExcluded(specifier, id))
  }

  function resolveImport(request: OnResolveArgs, byPlugins?: ResolvedId | null): OnResolveResult | undefined {
    const { path, importer: given, kind, namespace } = request
    if (path === RUNTIME) return generated(path, RUNTIME_CODE)
    if (kind === 'entry-point') {
      const dependency = dependencies.find(({ name }) => ENTRY_PREFIX + name === path)
      return dependency && generated(dependency.name, commonJsEntry(dependency))
    }
    const isRequire = kind === 'require-call'
    if (path.startsWith(NAMES_PREFIX)) return generated(path, allNamesCode(path.slice(NAMES_PREFIX.length), RUNTIME))
    if (path.startsWith(BUNDLE_PREFIX)) return requiredModule(path.slice(BUNDLE_PREFIX.length), '__requireModule')
    if (namespace === GENERATED) return isRequire ? { path } : { path, external: true }
    if (namespace !== 'file') return undefined

    const importer = toPosix(given)
    const outside = (to: string, convert = '__requireModule'): OnResolveResult =>
      isRequire ? requiredModule(to, convert) : { path: to, external: true }
    // The dev server resolves it again, and serves the plugin's module.
    if (byPlugins?.id.startsWith('\0') && !STUB_ID.test(byPlugins.id)) return outside(path)
    const redirected: Resolution | undefined = byPlugins && isFile(byPlugins.id) ? { id: byPlugins.id } : undefined
    const target = redirected ?? project.resolve(path, importer, { isRequire })
    // A plugin of the dev server may know it. If not, an import is reported there, and a `require` throws.
    if (!target) return { path, external: true }
    const { id } = target
    if (target.external) return runsInNode ? { path: id, external: true } : outside(id, '__requireExternal')
    if (target.isMissingBuiltin) project.config.logger.warnOnce(missingBuiltin(path, importer).message)
    if (STUB_ID.test(id)) return generated(id.slice(1), stubCode(id))

    const isPolyfill = isRequire && isPolyfillOfBuiltin(path, id)
    const convert = isPolyfill ? '__requireExternal' : '__requireModule'
    const isShared = earlier.some(({ shared }) => shared?.[id])
    const known = isShared ? undefined : provided.get(id)
    if (known) {
      const file = entryFile(project.folder, known.layer, known.dependency)
      // Through a CommonJS wrapper, importers can also read the exports that only exist at run time.
      return known.dependency.commonJsNames && !isRequire
        ? facadeOf(BUNDLE_PREFIX + file, request)
        : outside(file, convert)
    }
    if (!isShared && !belongs(path, target, importer)) return outside(id, convert)
    if (isPolyfill) {
      const code = `import { ${convert} } from '${RUNTIME}'\nmodule.exports = ${convert}(require(${jsString(id)}))`
      return generated(`polyfill:${id}`, code)
    }
    return {
      ...(!isRequire && isCommonJs(id) ? facadeOf(id, request) : { path: id }),
      sideEffects: target.moduleSideEffects,
    }
  }

  return {
    name: 'web:dependencies',
    setup(build) {
      build.onResolve({ filter: earlier.length || seesEveryImport ? /^/ : NEEDS_OUR_RESOLVER }, async (request) => {
        const { path, importer, kind, namespace } = request
        const isForPlugins = project.askPlugins && namespace === 'file' && importer && mayNamePackage(path)
        const byPlugins = isForPlugins
          ? await project.askPlugins!(path, toPosix(importer), kind === 'require-call')
          : null
        const result = resolveImport(request, byPlugins)
        if (result?.external) onExternal(toPosix(importer), path, result.path!)
        return result
      })
      build.onLoad({ filter: /^/, namespace: GENERATED }, ({ pluginData }) => ({ contents: pluginData }))
    },
  }
}
