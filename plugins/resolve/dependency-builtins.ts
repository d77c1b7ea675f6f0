import type { PluginContext } from 'rollup'
import { pathOf } from '../../shared/bundler/ids.ts'
import { findRequires } from '../../shared/commonjs/requires.ts'
import { missingBuiltin } from '../../shared/resolver/messages.ts'
import { attempt } from '../../shared/utils/errors.ts'
import { isFile } from '../../shared/utils/paths.ts'
import { readScript } from '../../shared/utils/text.ts'

interface Use {
  source: string
  importer: string
}

const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/

/** Whether the file requires the module only in `try` blocks, and so is ready to do without it. */
function isOptional(context: PluginContext, { source, importer }: Use): boolean {
  const code = isFile(importer) ? readScript(importer) : ''
  if (!/\btry\b/.test(code)) return false
  // The file may not be plain JavaScript.
  const calls = attempt(() => findRequires(code, (text) => context.parse(text, { allowReturnOutsideFunction: true })))
  const own = calls?.filter(({ specifier }) => specifier === source) ?? []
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
      const [first, ...rest] = uses.filter((use) => !isOptional(context, use))
      if (!first) continue
      const others = new Set(rest.map(({ source }) => source).filter((source) => source !== first.source))
      context.warn(missingBuiltin(first.source, first.importer, [...others].sort()))
    }
  }
}
