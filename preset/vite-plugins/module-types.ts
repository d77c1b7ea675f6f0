import type { SourceDescription, TransformPluginContext } from 'rollup'
import { handlerOf } from '../../shared/bundler/hooks.ts'
import { CSS_ID, extensionOf, pathOf, splitId } from '../../shared/bundler/ids.ts'
import { compilerFor } from '../../shared/contracts.ts'
import type { Environment } from '../../shared/types/environment.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { chainMaps, parseMap } from '../../shared/utils/source-maps.ts'

/** What a `load` or `transform` hook that was written for Rolldown gives. */
export type TypedResult = SourceDescription & { moduleType: string }
export type TypeFilter = string[] | { include?: string[] }

const COMPILED_TYPES = ['ts', 'tsx', 'jsx', 'json']

/** The type that the features take a module to have. */
function typeByName(id: string): string {
  if (CSS_ID.test(id)) return 'css'
  const type = extensionOf(splitId(id)).replace(/^[cm]ts$/, 'ts')
  return COMPILED_TYPES.includes(type) ? type : 'js'
}

/** The type of a module's code when it reaches a hook. Stylesheets become scripts only ahead of the `post` plugins. */
export function typeAt(place: 'pre' | 'post' | undefined, id: string): string {
  const type = typeByName(id)
  return place === 'pre' || (!place && type === 'css') ? type : 'js'
}

export function passesTypeFilter(filter: TypeFilter, type: string): boolean {
  const types = Array.isArray(filter) ? filter : filter.include
  return !types?.length || types.includes(type)
}

export const hasOtherType = (result: any): result is TypedResult =>
  typeof result?.code === 'string' && Boolean(result.moduleType) && result.moduleType !== 'js'

function mapOfBoth(first: SourceDescription['map'], last: SourceDescription['map']): SourceDescription['map'] {
  if (!first) return null
  const maps = [first, last ?? {}].map(parseMap)
  return maps.every(({ mappings }) => mappings) ? chainMaps(maps) : { mappings: '' }
}

/**
 * Makes JavaScript of a result that names its type, as Rolldown would. It is done at once, so that the features and
 * later plugins can read the module. Without a way to do so it gives `undefined`.
 */
export async function toJavaScript(
  context: TransformPluginContext,
  environment: Environment,
  result: TypedResult,
  id: string,
): Promise<TypedResult | undefined> {
  const { code, moduleType } = result
  const asScript = (script: string, map: TypedResult['map'] = { mappings: '' }): TypedResult => ({
    ...result,
    code: script,
    map,
    moduleType: 'js',
  })
  if (moduleType === 'text') return asScript(`export default ${jsString(code)}`)
  if (moduleType === 'empty') return asScript('export {}')
  const feature = compilerFor(environment.plugins, moduleType)
  if (!feature) return undefined
  const compile = handlerOf(feature.transform!) as (code: string, id: string) => Promise<SourceDescription | null>
  const compiled = await compile.call(context, code, `${pathOf(id)}?lang.${moduleType}`)
  return compiled ? asScript(compiled.code, mapOfBoth(result.map, compiled.map)) : undefined
}
