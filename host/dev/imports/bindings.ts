import type { CompiledImport, CompiledModule } from '../../../shared/types/dev-server.ts'
import { parseAst } from '../container/parse.ts'

const nameOf = (node: { name?: string; value?: unknown }): string => node.name ?? String(node.value)

export function namesTakenBy(code: string, { syntax }: CompiledImport): string[] {
  if (syntax.type !== 'static' || syntax.phase) return ['*']
  const [statement] = parseAst(code.slice(syntax.importStart, syntax.end + 1)).body
  if (statement.type === 'ExportNamedDeclaration') return statement.specifiers.map(({ local }) => nameOf(local))
  if (statement.type !== 'ImportDeclaration') return ['*']
  return statement.specifiers.map((specifier) => {
    if (specifier.type === 'ImportSpecifier') return nameOf(specifier.imported)
    return specifier.type === 'ImportDefaultSpecifier' ? 'default' : '*'
  })
}

/** The names that a module takes from each module that it imports. Only `acceptExports` needs them. */
export function importedBindingsOf({ code, imports }: CompiledModule): Map<string, Set<string>> {
  const bindings = new Map<string, Set<string>>()
  for (const entry of imports) {
    const id = entry.module?.id
    if (id) bindings.set(id, new Set([...(bindings.get(id) ?? []), ...namesTakenBy(code, entry)]))
  }
  return bindings
}
