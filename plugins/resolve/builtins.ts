// What a build for browsers says about Node's built-in modules: an error for the project's code, a warning for a package.
import type { NormalizedOutputOptions, OutputChunk, PluginContext } from 'rollup'
import { pathOf } from '../../shared/bundler/ids.ts'
import { missingPlatform, signOfNode } from '../../shared/bundler/platform.ts'
import { syntaxOf } from '../../shared/commonjs/detect.ts'
import { missingBuiltin } from '../../shared/resolver/messages.ts'
import type { ResolveSettings } from '../../shared/resolver/settings.ts'
import { builtinOf, STUB_ID } from '../../shared/resolver/stubs.ts'
import { escapeRegExp } from '../../shared/utils/escape.ts'
import { isFile, isInNodeModules } from '../../shared/utils/paths.ts'
import { readScript } from '../../shared/utils/text.ts'

/** Whether a file takes names from a module in a static import, and so counts on its being there. */
function importsNamesFrom(source: string, importer: string): boolean {
  const file = pathOf(importer)
  const statement = `^\\s*(?:import|export)\\s*(?:[\\w$]+\\s*,\\s*)?\\{[^}]*\\}\\s*from\\s*['"]${escapeRegExp(source)}['"]`
  return isFile(file) && new RegExp(statement, 'm').test(readScript(file))
}

/** Whether the project's code counts on a built-in module, and does not only test for it. */
export const needsBuiltin = (source: string, importer: string | undefined): boolean =>
  importer !== undefined && !isInNodeModules(importer) && importsNamesFrom(source, importer)

/** Fails if the output counts on a built-in module. Tree-shaking has removed the uses behind `import.meta.env.SSR`. */
export function refuseNeededBuiltins(context: PluginContext, chunks: OutputChunk[]): void {
  // On Rolldown, the details of a chunk's modules take long to read.
  if (!chunks.some(({ moduleIds }) => moduleIds.some(builtinOf))) return
  const modules = new Map(chunks.flatMap((chunk) => Object.entries(chunk.modules)))
  for (const [id, { renderedLength }] of modules) {
    const name = builtinOf(id)
    if (!name || !renderedLength) continue
    // A module that only passes the names on is in no chunk, so it is blamed last.
    const importers = context.getModuleInfo(id)!.importers
    const rendered = importers.filter((importer) => modules.has(importer))
    for (const importer of rendered.length ? rendered : importers) {
      const source = [`node:${name}`, name].find((specifier) => needsBuiltin(specifier, importer))
      if (source) context.error(missingBuiltin(source, importer))
    }
  }
}

interface Use {
  source: string
  importer: string
}

const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/

/** Whether the file requires the module only in `try` blocks, and so is ready to do without it. */
function isOptional({ source, importer }: Use): boolean {
  const code = isFile(importer) ? readScript(importer) : ''
  if (!/\btry\b/.test(code)) return false
  const own = syntaxOf(code, importer)?.calls.filter(({ specifier }) => specifier === source) ?? []
  return own.length > 0 && own.every(({ isGuarded }) => isGuarded)
}

/** The Node built-ins that installed packages import in a build for browsers. A package may have hundreds of imports. */
export class DependencyBuiltins {
  readonly #byPackage = new Map<string, Use[]>()

  note(source: string, id: string): void {
    const importer = pathOf(id)
    const folder = PACKAGE_FOLDER.exec(importer)?.[0] ?? importer
    this.#byPackage.set(folder, [...(this.#byPackage.get(folder) ?? []), { source, importer }])
  }

  forget(): void {
    this.#byPackage.clear()
  }

  /** Gives one warning for each package. */
  report(context: PluginContext): void {
    for (const uses of this.#byPackage.values()) {
      const [first, ...rest] = uses.filter((use) => !isOptional(use))
      if (!first) continue
      const others = new Set(rest.map(({ source }) => source).filter((source) => source !== first.source))
      context.warn(missingBuiltin(first.source, first.importer, [...others].sort()))
    }
  }
}

/** A library that holds no package, and leaves Node's modules as imports, comes out the same for any platform. */
const isPortable = (chunks: OutputChunk[]): boolean =>
  chunks.every(
    ({ code, exports, isEntry, moduleIds }) =>
      (!isEntry || (exports.length > 0 && !code.startsWith('#!'))) &&
      !moduleIds.some((id) => isInNodeModules(id) || STUB_ID.test(id)),
  )

/** Says so if a build for browsers is plainly a program for Node. */
export function warnIfForNode(
  context: PluginContext,
  chunks: OutputChunk[],
  output: NormalizedOutputOptions,
  { consumer, platform, root }: ResolveSettings,
): void {
  if (consumer !== 'client' || platform || isPortable(chunks)) return
  for (const chunk of chunks) {
    const sign = signOfNode(chunk, output, root)
    const effect = `packages give their code for browsers, and Node's own modules may be missing`
    if (sign) return context.warn(missingPlatform(chunk, sign, effect))
  }
}
