import { isBuiltin } from 'node:module'
import { isAbsolute } from 'node:path'
import type { ResolvedId, TransformPluginContext } from 'rollup'
import { pathOf } from '../bundler/ids.ts'
import { AS_REQUIRE } from '../bundler/neighbours.ts'
import type { ResolveSettings } from '../resolver/settings.ts'
import { EMPTY_MODULE, isCommonJsStub } from '../resolver/stubs.ts'
import type { Edit } from '../utils/edits.ts'
import { jsString } from '../utils/escape.ts'
import { isInNodeModules } from '../utils/paths.ts'
import { isEsModuleOnDisk } from './detect.ts'
import { isPolyfillOfBuiltin } from './interop.ts'
import type { RequireCall, Requires } from './requires.ts'
import { expandRequires } from './variable-requires.ts'

/** Marks the module that holds a CommonJS file's code and runs it on demand. */
export const BODY_QUERY = '?cjs-body'

interface Link {
  /** The import that the expression needs. */
  statement?: string
  expression: string
}

function linkTo(
  target: ResolvedId,
  specifier: string,
  name: string,
  { runsInNode }: ResolveSettings,
): Link | undefined {
  const { id, external, meta } = target
  const namespace = (from: string): string => `import * as ${name} from ${jsString(from)};`
  if (external) {
    if (runsInNode) return undefined
    return { statement: namespace(specifier), expression: `__commonJs.__requireExternal(${name})` }
  }
  if (id === EMPTY_MODULE) return { expression: '__commonJs.__requireEmpty()' }
  if (isCommonJsStub(id)) return undefined
  if (!meta.preBundled && !isEsModuleOnDisk(id)) {
    return { statement: `import { __load as ${name} } from ${jsString(id + BODY_QUERY)};`, expression: `${name}()` }
  }
  const statement = namespace(isAbsolute(id) ? id : specifier)
  const convert = isPolyfillOfBuiltin(specifier, id) ? '__requireExternal' : '__requireModule'
  return { statement, expression: /\.json5?$/.test(id) ? `${name}.default` : `__commonJs.${convert}(${name})` }
}

/** Whether a call only tries one of Node's modules. If that is external, importing it would stop the code in browsers. */
export const triesBuiltin = ({ specifier, isGuarded }: RequireCall): boolean => isGuarded && isBuiltin(specifier)

/** Imports what a module requires, and replaces the calls. Those that stay go to the `require` in its scope. */
export async function linkRequires(
  context: TransformPluginContext,
  { calls, variableCalls }: Requires,
  id: string,
  settings: ResolveSettings,
): Promise<{ imports: string; edits: Edit[]; appended: string }> {
  const expansion = expandRequires(settings.runsInNode || !isAbsolute(id) ? [] : variableCalls, pathOf(id))
  const live = calls.filter((call) => !call.isDead)

  async function link(specifier: string, index: number): Promise<[string, Link | undefined]> {
    const target = await context.resolve(specifier, id, { custom: AS_REQUIRE, skipSelf: false })
    if (!target) {
      const isOptional = (call: RequireCall): boolean => call.specifier !== specifier || call.isGuarded
      // The bundler reports an import that leads nowhere.
      const isFault = !live.every(isOptional) && !isInNodeModules(id)
      const statement = `import ${jsString(specifier)};`
      return [specifier, isFault ? { statement, expression: 'undefined' } : undefined]
    }
    if (target.external && live.every((call) => call.specifier !== specifier || triesBuiltin(call)))
      return [specifier, undefined]
    // The importer's code depends on the target's format.
    if (isAbsolute(target.id) && !target.external && !isInNodeModules(target.id)) context.addWatchFile(target.id)
    return [specifier, linkTo(target, specifier, `__required${index}`, settings)]
  }

  const specifiers = new Set([...live.map((call) => call.specifier), ...expansion.specifiers])
  const links = new Map(await Promise.all([...specifiers].map(link)))
  const { edits, appended } = expansion.rewrite((specifier) => links.get(specifier)?.expression ?? '{}')
  for (const { start, end, specifier } of live) {
    const found = links.get(specifier)
    if (found) edits.push({ start, end, text: found.expression })
  }
  return { imports: [...links.values()].map((found) => found?.statement ?? '').join(''), edits, appended }
}
