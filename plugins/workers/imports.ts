/** A page can leave an import to a global or an import map. A worker has neither, so it would fail when it starts. */
import { isBuiltin } from 'node:module'
import type { PluginContext } from 'rollup'
import { pathOf } from '../../shared/bundler/ids.ts'
import { isOnlyTried } from '../../shared/syntax/optional-imports.ts'
import { attempt, displayPath, problem } from '../../shared/utils/errors.ts'
import { isFile } from '../../shared/utils/paths.ts'
import { readText } from '../../shared/utils/text.ts'

export interface ImportRules {
  /** The script is a module, so it can import a URL. */
  isModule: boolean
  /** Node runs it, or the user has set its build up. Then it may import Node's modules, and whatever is external. */
  isTrusted: boolean
  /** `resolve()` is there, which reports missing packages and knows the optional ones. */
  hasResolver: boolean
}

const URL_SPECIFIER = /^(?:\/|(?!node:)[a-z][a-z\d+.-]+:)/i

function unresolvedImport(worker: string, importer: string, specifier: string, cause: string, remedy: string): Error {
  const file = pathOf(importer)
  const source = isFile(file) ? readText(file) : undefined
  const at = [`'`, `"`].map((quote) => source?.indexOf(quote + specifier + quote) ?? -1).find((index) => index >= 0)
  const error = problem({
    code: 'WORKER_UNRESOLVED_IMPORT',
    file: importer,
    source,
    at,
    cause: `The worker "${displayPath(pathOf(worker))}" imports "${specifier}", ${cause}.`,
    remedy,
  })
  // The name that Rollup's own error has for it.
  return Object.assign(error, { exporter: specifier })
}

function isOptional(context: PluginContext, importer: string, specifier: string): boolean {
  const code = context.getModuleInfo(importer)?.code
  if (!code || !/\btry\b/.test(code) || !code.includes(specifier)) return false
  // On Rolldown, the code can still be TypeScript, which does not parse.
  return attempt(() => isOnlyTried(context.parse(code), specifier)) ?? false
}

/** Stops the build if a worker's modules import something that will not be there. Call it in `buildEnd`. */
export async function checkImports(context: PluginContext, worker: string, rules: ImportRules): Promise<void> {
  /** By module, the file that stands for it in messages: CommonJS is imported through virtual modules. */
  const reached = new Map([[worker, worker]])
  for (const [id, importer] of reached) {
    const info = context.getModuleInfo(id)
    const { importedIds = [], dynamicallyImportedIds = [] } = info ?? {}
    for (const imported of [...importedIds, ...dynamicallyImportedIds]) {
      if (reached.has(imported)) continue
      if (typeof context.getModuleInfo(imported)?.code === 'string') {
        reached.set(imported, imported.startsWith('\0') ? importer : imported)
        continue
      }
      const stop = (cause: string, remedy: string): Error => unresolvedImport(worker, importer, imported, cause, remedy)
      if (isOptional(context, id, imported)) continue
      // Rolldown leaves a `require` where it is, and a package may never get there in a browser.
      const isLazy = !importedIds.includes(imported) || (info as { inputFormat?: string } | null)?.inputFormat === 'cjs'
      if (isBuiltin(imported) && !rules.isTrusted && !isLazy) {
        throw stop('which only Node has', 'Remove the import, or install a package that stands in for it.')
      }
      if (isBuiltin(imported)) continue
      const isExternal = Boolean(await context.resolve(imported, importer))
      if (URL_SPECIFIER.test(imported)) {
        if (rules.isModule || isLazy || (isExternal && rules.isTrusted)) continue
        throw stop(
          'which a classic script cannot',
          "Use import(), or start it with { type: 'module' } and set the workers' option format to 'es'.",
        )
      }
      if (isExternal || rules.hasResolver) continue
      throw stop(
        'which cannot be found',
        "Install the package or correct the name. A plugin that provides it goes into the workers' option plugins.",
      )
    }
  }
}
