import type { DynamicImport, ImportMetaRef, StaticImport } from 'es-module-lexer'
import type { ResolvedId } from 'rollup'
import { offerOf } from '../../../shared/contracts.ts'
import { hasIgnoreComment } from '../../../shared/syntax/parse.ts'
import type { AcceptedImport, CompiledImport, CompiledModule } from '../../../shared/types/dev-server.ts'
import { once } from '../../../shared/utils/lazy.ts'
import { isInNodeModules } from '../../../shared/utils/paths.ts'
import type { Container } from '../container/container.ts'
import type { ModuleState } from '../container/module-state.ts'
import { observeResolution } from '../container/resolution.ts'
import type { Graph } from '../graph/graph.ts'
import type { GraphNode } from '../graph/node.ts'
import { CLIENT_PATH, ENV_PATH, unwrapId } from '../urls.ts'
import { mayReexportCommonJs } from './commonjs-stars.ts'
import { readHotCalls, type HotCalls } from './hot-calls.ts'
import { problemAt, type Lexed, type Transformed } from './lex.ts'
import { mayHaveSyntheticExports, withCommonJsStars, withSyntheticExports } from './synthetic-exports.ts'

const FOR_THE_PLATFORM = /^(?:(?:https?:)?\/\/|data:|blob:)/i

/** The resolve feature, if it is in use, knows the better remedy. */
function unresolved({ environment }: Container, module: Transformed, source: string, offset: number): Error {
  const explain = offerOf(environment.plugins, 'unresolved')
  const details = {
    code: 'UNRESOLVED_IMPORT',
    cause: `Cannot find "${source}".`,
    remedy: 'Correct the path, or add a plugin that resolves it.',
  }
  return explain?.(source, module.id) ?? problemAt(module, offset, details)
}

/** Finds what a module's imports lead to, and which updates it accepts. */
export async function analyse(
  container: Container,
  graph: Graph,
  module: Lexed,
  state: ModuleState,
): Promise<{ compiled: CompiledModule; hot: HotCalls }> {
  const { id, code, maps } = module

  function nodeOf(resolved: ResolvedId): GraphNode {
    const node = graph.ensureEntryFromId(resolved.id)
    node.takeOptions(resolved)
    return node
  }

  function warnOfExpression(start: number): void {
    const warning = problemAt(module, start, {
      code: 'DYNAMIC_IMPORT',
      cause: 'This import() cannot be followed, so a build will not include what it loads.',
      remedy: 'Start it with ./ or ../ and end it with an extension, or add /* @vite-ignore */ to leave it as it is.',
    })
    container.environment.logger.warnOnce(warning.message)
  }

  async function follow(syntax: StaticImport | DynamicImport): Promise<CompiledImport> {
    const isDynamic = syntax.type === 'dynamic'
    const isIgnored = isDynamic && hasIgnoreComment(code.slice(syntax.importStart, syntax.importEnd))
    const source = isDynamic && syntax.glob ? undefined : syntax.specifier
    if (source === undefined) {
      if (!isIgnored && !isInNodeModules(id)) warnOfExpression(syntax.start)
      return { syntax }
    }
    const builtIn = [CLIENT_PATH, ENV_PATH].find((path) => source === path || source.startsWith(`${path}?`))
    if (builtIn) return { syntax, external: builtIn }
    const attributes = syntax.attributes ? Object.fromEntries(syntax.attributes) : undefined
    const resolved = await observeResolution(state, () =>
      isDynamic
        ? container.resolveDynamicImport(unwrapId(source), id)
        : container.resolveId(unwrapId(source), id, { attributes }),
    )
    if (resolved?.external) return { syntax, external: resolved.id }
    if (resolved) {
      const entry = { syntax, module: nodeOf(resolved) }
      if (isDynamic) return entry
      if (mayHaveSyntheticExports(entry.module)) return withSyntheticExports(container, graph, code, entry)
      const takesNames = code.slice(syntax.importStart, syntax.start).includes('{')
      const mayBeCommonJs = takesNames && mayReexportCommonJs(container, entry.module)
      return mayBeCommonJs && (await mayBeCommonJs) ? withCommonJsStars(container, graph, code, entry) : entry
    }
    // Server code names packages that may not be installed, and files that only a build makes.
    // The runner rejects the call, as Node would.
    const isOptional = isDynamic && container.environment.config.consumer === 'server'
    if (isIgnored || isOptional || FOR_THE_PLATFORM.test(source)) return { syntax, external: source }
    throw unresolved(container, module, source, isDynamic ? syntax.start : syntax.start - 1)
  }

  const metas: ImportMetaRef[] = []
  const following: Promise<CompiledImport>[] = []
  for (const syntax of module.imports) {
    if (syntax.type === 'import-meta') metas.push(syntax)
    else following.push(follow(syntax))
  }
  const imports = await Promise.all(following)

  const hot = readHotCalls(code, metas)
  if (hot.unreadableAt !== undefined) {
    throw problemAt(module, hot.unreadableAt, {
      code: 'HOT_ACCEPT_NOT_LITERAL',
      cause: 'import.meta.hot.accept needs a string literal, or an array of them.',
      remedy: 'Write each path in the call: the server reads them from the source.',
    })
  }
  const accepted: AcceptedImport[] = []
  for (const { value, start, end } of hot.acceptedImports) {
    const resolved = await observeResolution(state, () => container.resolveId(value, id))
    if (!resolved) throw unresolved(container, module, value, start)
    accepted.push({ start, end, module: nodeOf(resolved) })
  }
  const getMap = once(() => maps.combine())
  return { compiled: { code, getMap, imports, exports: module.exports, metas, usesHot: hot.usesHot, accepted }, hot }
}
