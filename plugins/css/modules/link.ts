import { didYouMean } from '../../../shared/utils/check-options.ts'
import { insertAt, spliceEdits, type Edit } from '../../../shared/utils/edits.ts'
import { displayPath, problem } from '../../../shared/utils/errors.ts'
import { escapeRegExp } from '../../../shared/utils/escape.ts'
import type { ImportedName, Job, Transformed } from '../compile/job.ts'
import { editSheet, type Sheet } from '../compile/maps.ts'
import { findMention } from '../compile/read.ts'
import { rebaseUrls } from '../compile/rebase.ts'

const MAX_LINK_DEPTH = 100

/** A module on its own. Making it waits for no other module, so files that compose from each other cannot deadlock. */
export interface Unlinked extends Transformed {
  job: Job
}

export interface Linked extends Sheet {
  exports: Map<string, string>
  composed: string[]
}

function linkProblem({ job }: Unlinked, mention: string, code: string, cause: string, remedy: string): Error {
  return problem({ code, cause, remedy, ...findMention(mention, [job.file, ...job.dependencies]) })
}

/**
 * Fills in the names that a module takes from others. A module that `standsAlone` is used outside the module graph,
 * as text or through a URL, so it gets the others' CSS too.
 */
export async function linkModule(
  entry: Unlinked,
  open: (file: string) => Promise<Unlinked>,
  standsAlone: boolean,
): Promise<Linked> {
  const { file, resolver, settings } = entry.job
  const { exports, imports } = entry.names!
  if (!imports.length) return { css: entry.css, map: entry.map, exports, composed: [] }
  const values = new Map<string, string>()

  async function openImported(module: Unlinked, { specifier }: ImportedName): Promise<Unlinked> {
    const found = await resolver.find(specifier, module.job.file, 'css')
    if (!found) {
      const cause = `Cannot find the stylesheet "${specifier}".`
      throw linkProblem(module, specifier, 'CSS_IMPORT_NOT_FOUND', cause, 'Correct the path, or install its package.')
    }
    return open(found)
  }

  async function valueOf(module: Unlinked, imported: ImportedName, chain: string[]): Promise<string> {
    const other = await openImported(module, imported)
    const { name } = imported
    const key = `${name} in ${displayPath(other.job.file)}`
    if (values.has(key)) return values.get(key)!
    if (!other.names!.exports.has(name)) {
      const remedy = didYouMean(name, [...other.names!.exports.keys()]) || 'Define it there, or correct the name.'
      throw linkProblem(module, name, 'CSS_NAME_NOT_FOUND', `"${imported.specifier}" has no "${name}".`, remedy)
    }
    if (chain.includes(key) || chain.length >= MAX_LINK_DEPTH) {
      const cause = chain.includes(key)
        ? `"${name}" is defined by itself: ${[...chain, key].join(' -> ')}.`
        : `composes and @value go past the limit of ${MAX_LINK_DEPTH} levels.`
      throw linkProblem(module, name, 'CSS_NAME_CYCLE', cause, 'Move what they share into a class of its own.')
    }
    values.set(key, await exportOf(other, name, [...chain, key]))
    return values.get(key)!
  }

  async function editsFor(module: Unlinked, text: string, chain: string[] = []): Promise<Edit[]> {
    const edits: Edit[] = []
    for (const imported of module.names!.imports) {
      if (!text.includes(imported.placeholder)) continue
      const value = await valueOf(module, imported, chain)
      for (const { 0: match, index: start } of text.matchAll(new RegExp(escapeRegExp(imported.placeholder), 'g'))) {
        // Lightning CSS writes the dashes of a custom property itself.
        edits.push({
          start,
          end: start + match.length,
          text: text.endsWith('--', start) ? value.replace(/^--/, '') : value,
        })
      }
    }
    return edits
  }

  async function exportOf(module: Unlinked, name: string, chain: string[] = []): Promise<string> {
    const value = module.names!.exports.get(name)!
    const filled = spliceEdits(value, await editsFor(module, value, chain))
    // A list of classes names each once, however many ways lead to it.
    return module.names!.classes?.has(name) ? [...new Set(filled.split(' '))].join(' ') : filled
  }

  async function composedCss(module: Unlinked, seen: Set<string>): Promise<string> {
    let css = ''
    for (const imported of module.names!.imports) {
      const other = await openImported(module, imported)
      if (seen.has(other.job.file)) continue
      seen.add(other.job.file)
      const own = spliceEdits(other.css, await editsFor(other, other.css))
      const rebased = spliceEdits(own, await rebaseUrls(own, file, resolver, () => [other.job.file]))
      css += `${await composedCss(other, seen)}${rebased}\n`
    }
    return css
  }

  const linked = new Map<string, string>()
  for (const name of exports.keys()) linked.set(name, await exportOf(entry, name))
  const edits = await editsFor(entry, entry.css)
  if (standsAlone) edits.unshift(insertAt(0, await composedCss(entry, new Set([file]))))
  const composed = new Set<string>()
  if (!standsAlone) for (const imported of imports) composed.add((await openImported(entry, imported)).job.file)
  composed.delete(file)
  const { css, map } = await editSheet(entry, edits, file, settings.sourcemap)
  return { css, map, exports: linked, composed: [...composed] }
}
