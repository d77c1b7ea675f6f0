import { bodyStart, chunkAt, type ImportSite } from '../../../shared/chunk-code.ts'
import type { Edit } from '../../../shared/edits.ts'
import { jsString } from '../../../shared/escape.ts'
import { relativeSpecifier } from '../../../shared/files/output-url.ts'
import { shortHash } from '../../../shared/hash.ts'
import type { Rendering } from '../../../shared/lazy-imports.ts'
import type { Plan } from './plan.ts'
import type { Run } from './runs.ts'
import { renderAsCode, type Writer } from './writer.ts'

const insert = (at: number, text: string): Edit[] => (text ? [{ start: at, end: at, text }] : [])

/** The place after the statements with which the bundler loads what a chunk imports. */
function afterImports({ code, chunk, output: { format } }: Rendering, sites: ImportSite[]): number {
  const execute = format === 'system' && /\bexecute: \(?(?:async )?(?:function ?\(\)|\(\) =>) \{/.exec(code)
  if (execute) return execute.index + execute[0].length
  // The first for each import: a later `require` is the author's.
  const waiting = new Set(chunk.imports)
  const written = sites.filter(({ specifier }) =>
    waiting.delete(chunkAt(chunk.fileName, specifier, chunk.imports) ?? specifier),
  )
  return written.at(-1)?.end ?? bodyStart(code, format)
}

/** Imports a chunk's stylesheets, so that the consumer's bundler meets them in cascade order. */
export function importEdits(rendering: Rendering, plan: Plan, sites: ImportSite[]): Edit[] {
  const { code, chunk, output } = rendering
  const { own, all } = plan.runsOf(chunk.fileName)
  const statements = (runs: Run[]): string[] =>
    runs.flatMap((run) => {
      if (!plan.fileNames.has(run)) return []
      const specifier = jsString(relativeSpecifier(chunk.fileName, plan.fileNames.get(run)!))
      return output.format === 'es' ? `import ${specifier};` : `require(${specifier});`
    })
  // A run that belongs ahead of an imported chunk's goes above the imports, with all that belongs ahead of it.
  const lastImported = all.findLastIndex((run) => !own.includes(run))
  const early = all.slice(0, all.findLastIndex((run, index) => index < lastImported && own.includes(run)) + 1)
  const late = own.filter((run) => !early.includes(run))
  const above = statements(early).map((statement) => `${statement}\n`)
  const below = statements(late).map((statement) => `\n${statement}`)
  const [top, end] = [bodyStart(code, output.format), afterImports(rendering, sites)]
  if (top === end) return insert(top, [...statements([...early, ...late]), ''].join('\n'))
  return [...insert(top, above.join('')), ...insert(end, below.join(''))]
}

/** `next` names the styles that rank higher, and that a chunk which ran earlier may have added. */
const INJECT = `const inject = (css, key, next) => {
  const find = (name) => document.head.querySelector('style[data-css="' + name + '"]')
  const meta = document.querySelector('meta[property=csp-nonce]')
  const style = document.createElement('style')
  if (meta) style.nonce = meta.nonce || meta.getAttribute('nonce')
  style.dataset.css = key
  style.textContent = css
  if (!find(key)) document.head.insertBefore(style, next.map(find).find(Boolean) || null)
}`

const keyOf = (run: Run): string => shortHash(run.map(({ style }) => style.css).join('\0'))

/** Whether an ES chunk has a top-level variable that hides the global `URL`. */
async function hidesUrl(code: string, { context }: Writer): Promise<boolean> {
  if (!/\bURL\b/.test(code)) return false
  const { attachScopes } = await import('@rollup/pluginutils')
  try {
    const program = context.parse(code)
    const imported = program.body.flatMap((node) => (node.type === 'ImportDeclaration' ? node.specifiers : []))
    return imported.some(({ local }) => local.name === 'URL') || attachScopes(program).contains('URL')
  } catch {
    // Such as JSX that is left for the consumer.
    return true
  }
}

/** Makes a chunk add its styles to the page before its own code runs. */
export async function injectEdits(
  rendering: Rendering,
  plan: Plan,
  sites: ImportSite[],
  writer: Writer,
): Promise<Edit[]> {
  const { fileName } = rendering.chunk
  const { own, all } = plan.runsOf(fileName)
  const present = rendering.graph.loadedBefore(fileName)
  const isNew = (run: Run): boolean => !own.includes(run) && !run[0].chunks.some((name) => present.has(name))
  const calls: string[] = []
  for (const run of own) {
    const next = all.slice(all.indexOf(run)).filter(isNew).map(keyOf)
    calls.push(`inject(${await renderAsCode(writer, run, fileName)}, "${keyOf(run)}", ${JSON.stringify(next)});`)
  }
  if (!calls.length) return []
  // The chunk may have variables with the names of these globals. But a consumer's bundler follows only the global `URL`.
  const isFollowed = rendering.output.format === 'es' && calls.some((call) => call.includes('new URL('))
  const globals = isFollowed && !(await hidesUrl(rendering.code, writer)) ? 'document' : 'document, URL'
  const code = `\n;(({ ${globals} }) => {\nif (!document) return\n${INJECT}\n${calls.join('\n')}\n})(globalThis);\n`
  // An ES module's imports run first wherever they stand, and a re-export can be its last statement.
  return insert(
    rendering.output.format === 'es' ? bodyStart(rendering.code, 'es') : afterImports(rendering, sites),
    code,
  )
}
