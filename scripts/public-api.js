// Reads the package's exports and options from its types, for the reference and for the tests.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { API, SignatureKind, SymbolFlags, TypeFlags } from 'typescript/sync'

const CHECKOUT = fileURLToPath(new URL('..', import.meta.url))
const { exports } = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'))

/** The subpaths that have a plugin as their default export. */
export const PLUGINS = Object.keys(exports).filter(
  (path) => !/^\.$|module-runner|client|internal|types|\.json$/.test(path),
)

/** The members of a plugin or a logger are no options. */
const isOption = ({ declarations }) =>
  declarations.some(
    ({ path }) => !/\/node_modules\/|\/shared\/types\/(?!config|builder|dev-server|\w+-options)/.test(path),
  )

/** Call `close` when done: the compiler is a process. */
export function openPublicApi() {
  const compiler = new API({ cwd: CHECKOUT })
  const [{ checker, program }] = compiler
    .createSnapshot({ openProjects: [join(CHECKOUT, 'tsconfig.json')] })
    .getProjects()

  /** Every option of ours in a type, at any depth. In an object whose keys the user chooses, the key is `x`. */
  function optionsIn(type, above = []) {
    if (type.isUnionType()) return type.getTypes().flatMap((member) => optionsIn(member, above))
    if (!(type.flags & (TypeFlags.Object | TypeFlags.Intersection)) || checker.isArrayType(type)) return []
    const own = checker
      .getPropertiesOfType(type)
      .filter((symbol) => isOption(symbol) || above.at(-1) === 'preprocessorOptions')
      .flatMap((symbol) => {
        const path = [...above, symbol.name]
        const inner = checker.getTypeOfSymbol(symbol)
        const description = checker.getDocumentationCommentOfSymbol(symbol)
        const isTyped = !(inner.flags & (TypeFlags.Any | TypeFlags.Unknown))
        const isComplete = (above.at(-1) === 'preprocessorOptions' || Boolean(description)) && isTyped
        const option = { path, name: path.join('.'), description, isComplete, type: () => checker.typeToString(inner) }
        return [option, ...optionsIn(inner, path)]
      })
    const keyed = checker.getIndexInfosOfType(type).flatMap(({ valueType }) => optionsIn(valueType, [...above, 'x']))
    return [...own, ...keyed]
  }

  function symbolsOf(subpath) {
    const source = exports[subpath].types.replace(/^.*?types\/(.*)\.d\.ts$/, '$1.ts')
    return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(join(CHECKOUT, source))))
  }

  return {
    /** Those of the subpath's default export. */
    optionsOf(subpath) {
      const exported = symbolsOf(subpath).find(({ name }) => name === 'default')
      const [call] = checker.getSignaturesOfType(checker.getTypeOfSymbol(exported), SignatureKind.Call)
      return optionsIn(checker.getParameterType(call, 0))
    },
    exportsOf: (subpath) =>
      symbolsOf(subpath).map((symbol) => {
        const target = symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
        const description = checker.getDocumentationCommentOfSymbol(target)
        return { name: symbol.name, description }
      }),
    close: () => compiler.close(),
  }
}
