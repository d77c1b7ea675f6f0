import { picomatch } from '../utils/lazy.ts'
import { toArray } from '../utils/objects.ts'
import { isInNodeModules } from '../utils/paths.ts'
import { createLocator, type Located } from './locator.ts'
import type { Manifests } from './manifests.ts'
import type { ResolveSettings } from './settings.ts'
import { packageNameOf } from './specifiers.ts'

const NODE_CAN_LOAD = /\.(?:[cm]?js|node)$/

export interface Externals {
  /** The specifier that the runtime gets for an import of a package, or nothing if the package is to be compiled. */
  specifierFor(source: string, from: string, isRequire?: boolean): string | undefined
  forget(): void
}

/** Decides which packages a server leaves to its runtime. */
export function createExternals(settings: ResolveSettings, manifests: Manifests): Externals {
  const { external, noExternal, externalConditions, root } = settings
  const runtime = createLocator({
    ...settings,
    conditions: externalConditions,
    mainFields: [],
    extensions: ['.js', '.json', '.node'],
  })
  const inlined = (noExternal === true ? [/^/] : toArray(noExternal)).map((pattern) =>
    typeof pattern === 'string' ? picomatch().makeRe(pattern, { dot: true }) : pattern,
  )
  const isInlined = (name: string): boolean => inlined.some((pattern) => name.search(pattern) >= 0)

  /** `import` adds no extension and no `index.js` to a deep path, unless `exports` maps it. */
  function inFull(source: string, { file, manifest }: Located): string {
    const name = packageNameOf(source)
    if (source === name || !file || (manifest && manifests.read(manifest).exports)) return source
    const deep = source.slice(name.length).replace(/\/$/, '')
    const start = file.lastIndexOf(deep)
    return start < 0 ? source : name + file.slice(start)
  }

  function specifierFor(source: string, from: string, isRequire?: boolean): string | undefined {
    const name = packageNameOf(source)
    const found = runtime.locate(source, from, isRequire)
    if (external !== true && external.includes(source)) return found ? inFull(source, found) : source
    const isNamed = external !== true && external.includes(name)
    if (!found?.file) return isNamed && !source.includes('?') ? source : undefined
    if (!NODE_CAN_LOAD.test(found.file)) return undefined
    if (isNamed) return inFull(source, found)
    if (isInlined(name) || isInlined(source) || (external !== true && !isInNodeModules(found.file))) return undefined
    // A compiled copy for a linked package would run beside the one that Node gives to installed packages.
    if (settings.loadsFromImporter && !isInNodeModules(from)) return inFull(source, found)
    // The output runs from the project, where a dependency's own dependency may be missing, or another version.
    return runtime.locate(source, `${root}/_`, isRequire)?.file === found.file ? inFull(source, found) : undefined
  }

  return { specifierFor, forget: runtime.forget }
}
