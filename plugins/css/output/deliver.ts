import { bodyStart, chunkAt, type ImportSite } from '../../../shared/chunks/code.ts'
import type { Rendering } from '../../../shared/chunks/lazy-imports.ts'
import { relativeSpecifier } from '../../../shared/files/output-url.ts'
import { declaresAtTopLevel } from '../../../shared/syntax/scope.ts'
import { insertAt, type Edit } from '../../../shared/utils/edits.ts'
import { attempt } from '../../../shared/utils/errors.ts'
import { jsString } from '../../../shared/utils/escape.ts'
import { shortHash } from '../../../shared/utils/hash.ts'
import { toPosix } from '../../../shared/utils/paths.ts'
import { detailsOf } from '../options.ts'
import { insertStyleCode } from '../style-target.ts'
import type { StylesheetGroup } from './groups.ts'
import type { Plan } from './plan.ts'
import { renderAsCode, type Writer } from './writer.ts'

const insert = (at: number, text: string): Edit[] => (text ? [insertAt(at, text)] : [])

/** One of the statements with which the bundler loads what a chunk imports. `name` is as in `chunk.imports`. */
type WrittenImport = ImportSite & { name: string }

function writtenImports({ chunk }: Rendering, sites: ImportSite[]): WrittenImport[] {
  // The first for each import: a later `require` is the author's.
  const waiting = new Set(chunk.imports)
  return sites
    .map((site) => ({ ...site, name: chunkAt(chunk.fileName, site.specifier, chunk.imports) ?? site.specifier }))
    .filter(({ name }) => waiting.delete(name))
}

function afterImports(rendering: Rendering, sites: ImportSite[]): number {
  const { code, output } = rendering
  const execute = output.format === 'system' && /\bexecute: \(?(?:async )?(?:function ?\(\)|\(\) =>) \{/.exec(code)
  if (execute) return execute.index + execute[0].length
  return writtenImports(rendering, sites).at(-1)?.end ?? bodyStart(code, output.format)
}

/** The position of an imported chunk or external module in the source's execution order. An unknown one is first. */
function rankOfImport(
  { graph, output: { paths } }: Rendering,
  name: string,
  ranks: ReadonlyMap<string, number>,
): number {
  const isWrittenAs = (id: string): boolean =>
    (typeof paths === 'function' ? paths(id) : paths?.[id]) === name ||
    toPosix(id).endsWith(`/${name.replace(/^(?:\.\.?\/)+/, '')}`)
  const ids = graph.chunks.get(name)?.moduleIds ?? (ranks.has(name) ? [name] : [...ranks.keys()].filter(isWrittenAs))
  const known = ids.flatMap((id) => ranks.get(id) ?? [])
  return known.length ? known.reduce((a, b) => Math.min(a, b)) : -1
}

/** Imports a chunk's stylesheets among its other imports, so that the consumer's bundler meets them in cascade order. */
export function importEdits(rendering: Rendering, plan: Plan, sites: ImportSite[]): Edit[] {
  const { code, chunk, output, graph } = rendering
  const { own, all } = plan.groupsOf(chunk.fileName, 'import')
  if (!own.length) return []
  const ranks = plan.ranksIn(chunk.fileName)
  const written = writtenImports(rendering, sites).filter(({ name }) => !plan.empty.has(name))
  const importRanks = written.map(({ name }) => rankOfImport(rendering, name, ranks))
  const bringsStyles = written.map(({ name }) => graph.chunks.has(name) && plan.groupsOf(name, 'import').all.length > 0)
  // A group that must precede an imported chunk's styles goes above that import, and so does every group before it.
  const lastImported = all.findLastIndex((group) => !own.includes(group))
  const early = all.slice(0, all.findLastIndex((group, index) => index < lastImported && own.includes(group)) + 1)
  const late = own.filter((group) => !early.includes(group))

  // The statements for each place: ahead of the first import, behind the first, behind the second, and so on.
  const places = Array.from({ length: written.length + 1 }, (): string[] => [])
  let place = 0
  for (const group of [...early, ...late]) {
    if (!plan.fileNames.has(group)) continue
    const rank = ranks.get(group.at(-1)!.id) ?? Infinity
    const wanted = importRanks.findLastIndex((other) => other < rank) + 1
    const allowed = early.includes(group)
      ? Math.min(wanted, Math.max(0, bringsStyles.indexOf(true)))
      : Math.max(wanted, bringsStyles.lastIndexOf(true) + 1)
    place = Math.max(place, allowed)
    const specifier = jsString(relativeSpecifier(chunk.fileName, plan.fileNames.get(group)!))
    places[place].push(output.format === 'es' ? `import ${specifier};` : `require(${specifier});`)
  }
  return places.flatMap((statements, index) =>
    index
      ? insert(written[index - 1].end, ['', ...statements].join('\n'))
      : insert(bodyStart(code, output.format), [...statements, ''].join('\n')),
  )
}

/** `next` has the keys of the styles that come later in the cascade. Another chunk may have added them already. */
const INJECT = `function inject(css, key, next, insert) {
  function find(name) { return document.head.querySelector('style[data-css="' + name + '"]') }
  var meta = document.querySelector('meta[property=csp-nonce]');
  var style = document.createElement('style');
  if (meta) style.nonce = meta.nonce || meta.getAttribute('nonce');
  style.setAttribute('data-css', key);
  style.textContent = css;
  if (!find(key)) insert(style, next.map(find).filter(Boolean)[0]);
}`

const keyOf = (group: StylesheetGroup): string => shortHash(group.map(({ style }) => style.css).join('\0'))

/** Whether an ES chunk has a top-level variable that hides the global `URL`. */
function hidesUrl(code: string, { context }: Writer): boolean {
  if (!/\bURL\b/.test(code)) return false
  // Code that does not parse, such as JSX that is left for the consumer, may have one.
  return attempt(() => declaresAtTopLevel(context.parse(code), code, 'URL')) ?? true
}

/** Makes a chunk add its styles to the page before its own code runs. */
export async function injectEdits(
  rendering: Rendering,
  plan: Plan,
  sites: ImportSite[],
  writer: Writer,
): Promise<Edit[]> {
  const { fileName } = rendering.chunk
  const { own, all } = plan.groupsOf(fileName, 'inject')
  const present = rendering.graph.loadedBefore(fileName)
  const isNew = (group: StylesheetGroup): boolean =>
    !own.includes(group) && !group[0].chunks.some((name) => present.has(name))
  const inserters: string[] = []
  const calls: string[] = []
  for (const group of own) {
    const next = all.slice(all.indexOf(group)).filter(isNew).map(keyOf)
    const { destination } = group[0]
    const { inject, buildSourcemap } = destination.options
    const css = await renderAsCode(
      { ...writer, ...destination },
      group,
      fileName,
      buildSourcemap === true || buildSourcemap === 'inline',
    )
    const inserter = insertStyleCode(detailsOf(inject))
    if (!inserters.includes(inserter)) inserters.push(inserter)
    calls.push(`inject(${css}, "${keyOf(group)}", ${JSON.stringify(next)}, insert[${inserters.indexOf(inserter)}]);`)
  }
  if (!calls.length) return []
  // The chunk may have variables with the names of these globals. But a consumer's bundler follows only the global `URL`.
  const isFollowed = rendering.output.format === 'es' && calls.some((call) => call.includes('new URL('))
  const globals = isFollowed && !hidesUrl(rendering.code, writer) ? ['document'] : ['document', 'URL']
  const body = ['if (!document) return;', INJECT, `var insert = [${inserters}];`, ...calls].join('\n')
  const code = `\n;(function (${globals}) {\n${body}\n})(${globals.map((name) => `globalThis.${name}`)});\n`
  // An ES module's imports run first wherever they stand, and a re-export can be its last statement.
  return insert(
    rendering.output.format === 'es' ? bodyStart(rendering.code, 'es') : afterImports(rendering, sites),
    code,
  )
}
