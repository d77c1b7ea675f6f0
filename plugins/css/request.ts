import { CSS_EXTENSIONS, hasParameter, parameterPattern, splitId } from '../../shared/bundler/ids.ts'
import type { StyleMeta } from '../../shared/contracts.ts'

export type Language = (typeof CSS_EXTENSIONS)[number]

/** What a module id asks of a stylesheet. */
export interface StyleRequest {
  /** The file, which for a virtual style is the component or page that holds it. */
  path: string
  query: string
  language: Language
  /** Whether its name, or the module that composes from it, makes it a CSS module. */
  isModule: boolean
  /** Besides the uses of a compiled style: the source text, or the CSS that a `<link>` gets in dev. */
  use: StyleMeta['use'] | 'raw' | 'direct'
  /** Whether it is `exportText`, and no query, that asks for the text. */
  isTextByOption?: boolean
}

/** Makes any stylesheet a CSS module, as `composes` and `@value` need. */
export const MODULE_PARAMETER = 'css-module'

/** Applies a stylesheet that would export its text because of `exportText`. */
export const APPLY_PARAMETER = 'css-apply'

const EXTENSION = `\\.(${CSS_EXTENSIONS.join('|')})`
const IN_PATH = new RegExp(`(\\.module)?${EXTENSION}$`, 'i')
const IN_QUERY = new RegExp(`(\\.module)?${EXTENSION}(?:$|&)`, 'i')
const NOT_A_STYLE = parameterPattern('bytes', 'worker', 'sharedworker', 'commonjs-[a-z-]+')
const USES = Object.entries({ raw: 'raw', url: 'url', sheet: 'sheet', direct: 'direct', inline: 'text' } as const)

/** A hook filter for stylesheets, and for virtual styles such as `App.vue?vue&type=style&lang.scss&inline`. */
export const STYLE_ID: RegExp = new RegExp(`${EXTENSION}(?:$|[?#&])`, 'i')
/** A hook filter for stylesheets with a query. */
export const STYLE_WITH_QUERY: RegExp = new RegExp(`${EXTENSION}\\?`, 'i')

export const isStyleFile = (path: string): boolean => IN_PATH.test(path)

/** Whether a query makes its module a part of another file, such as a component's or a page's `<style>`. */
export const namesLanguage = (query: string): boolean => IN_QUERY.test(query)

export function parseRequest(id: string): StyleRequest | undefined {
  const { path, query } = splitId(id)
  const [inQuery, inPath] = [IN_QUERY.exec(query), IN_PATH.exec(path)]
  const match = inQuery ?? inPath
  if (!match || NOT_A_STYLE.test(query)) return undefined
  return {
    path,
    query,
    language: match[2].toLowerCase() as Language,
    isModule: Boolean(inQuery?.[1] ?? inPath?.[1]) || hasParameter(query, MODULE_PARAMETER),
    use: USES.find(([parameter]) => hasParameter(query, parameter))?.[1] ?? 'apply',
  }
}

/** The request for a file that an `@import`, `composes` or `@value` names. Without a known extension it is CSS. */
export function requestForFile(path: string): StyleRequest {
  const [, module, language = 'css'] = IN_PATH.exec(path) ?? []
  return { path, query: '', language: language.toLowerCase() as Language, isModule: Boolean(module), use: 'apply' }
}
