import { importedNames } from '../../../shared/syntax/import-clause.ts'
import type { CompiledModule } from '../../../shared/types/dev-server.ts'

/** The names that a module takes from each module that it imports. Only `acceptExports` needs them. */
export function importedBindingsOf({ code, imports }: CompiledModule): Map<string, Set<string>> {
  const bindings = new Map<string, Set<string>>()
  for (const entry of imports) {
    const id = entry.module?.id
    if (id) bindings.set(id, new Set([...(bindings.get(id) ?? []), ...importedNames(code, entry.syntax)]))
  }
  return bindings
}
