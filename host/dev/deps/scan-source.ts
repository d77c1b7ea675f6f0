import { isModuleScript, valueOf } from '../../../shared/html/elements.ts'
import { PAGE_FILE } from '../../../shared/html/pages.ts'
import { parsePage } from '../../../shared/html/parse.ts'
import { readPage } from '../../../shared/html/read-page.ts'
import { lexModule } from '../../../shared/syntax/lexer.ts'
import { readText } from '../../../shared/utils/text.ts'
import { decodePath, isExternalUrl } from '../../../shared/utils/urls.ts'

/** What a file imports. It need not be exact: the server finds a missed dependency when it is imported. */
export interface References {
  specifiers: string[]
  /** The patterns of `import.meta.glob` and of `import()` with variables, a list for each call. */
  globs: string[][]
}

export const COMPONENT_FILE = /\.(?:vue|svelte|astro|imba)$/

const STRING = /(['"`])((?:(?!\1).)+)\1/g
const COMMENT = /^\s*\/\/.*|^\s*\/\*[^]*?\*\//gm
const IMPORT =
  /(?:^|;)\s*(?:import|export)\s*(?!\s|type\s[^f,])(?:[\w$*{},\s]+?from\s*)?['"]([^'"\n]+)['"]|\bimport\(\s*['"]([^'"\n]+)['"]\s*[,)]/gm
const GLOB_CALL = /\bimport\.meta\.glob(?:<[^(]*>)?\(\s*(\[(?:(['"`]).*?\2|[\s,])*\]|(['"`]).*?\3)([^)]*)/g
const WORKER_URL = /\bnew\s+(?:Shared)?Worker\(\s*new\s+URL\(\s*['"]([^'"\n]+)['"]/g
const SCRIPT_BLOCK =
  /<!--[^]*?-->|<script\b((?:"[^"]*"|'[^']*'|[^>"'])*?)(?:\/>|>([^]*?)<\/script>)|^---$([^]*?)^---$/gm

function scanScript(code: string, found: References): void {
  const lexed = lexModule(code)
  for (const entry of lexed?.imports ?? []) {
    if (!entry.specifier || (entry.type === 'dynamic' ? entry.probablyTypeOnly : entry.typeOnly)) continue
    if (entry.type === 'dynamic' && entry.glob) found.globs.push([entry.specifier])
    else found.specifiers.push(entry.specifier)
  }
  // The lexer gives up on some JSX.
  if (!lexed)
    for (const match of code.replace(COMMENT, '').matchAll(IMPORT)) found.specifiers.push(match[1] ?? match[2])
  if (!code.includes('import.meta')) return
  for (const [, specifier] of code.matchAll(WORKER_URL)) found.specifiers.push(specifier)
  for (const [, patterns, , , options] of code.matchAll(GLOB_CALL)) {
    if (!/\b(?:raw|url)\b/.test(options)) found.globs.push(Array.from(patterns.matchAll(STRING), (match) => match[2]))
  }
}

async function scanPage(file: string, found: References): Promise<void> {
  for (const script of (await parsePage(readPage(file))).elements.filter(isModuleScript)) {
    const url = valueOf(script, 'src')
    if (!url) scanScript(script.text, found)
    else if (!isExternalUrl(url)) found.specifiers.push(decodePath(/^[./]/.test(url) ? url : `./${url}`), url)
  }
}

function scanComponent(file: string, found: References): void {
  for (const [, attributes = '', content, frontMatter] of readText(file).matchAll(SCRIPT_BLOCK)) {
    const source = /\bsrc\s*=\s*["']([^"']+)/.exec(attributes)?.[1]
    if (source) found.specifiers.push(source)
    else if (!/\btype\s*=\s*["'][^"']*json/.test(attributes)) scanScript(content ?? frontMatter ?? '', found)
  }
}

/** Reads a page, a Vue or Svelte component, or a script, without compiling it. */
export async function referencesOf(file: string): Promise<References> {
  const found: References = { specifiers: [], globs: [] }
  if (PAGE_FILE.test(file)) await scanPage(file, found)
  else if (COMPONENT_FILE.test(file)) scanComponent(file, found)
  else scanScript(readText(file), found)
  return found
}
