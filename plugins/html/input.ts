import type { InputOption, RollupOptions } from 'rollup'
import { findPages } from '../../shared/html/pages.ts'
import { toArray } from '../../shared/objects.ts'
import { resolvePath } from '../../shared/paths.ts'
import type { HtmlPluginOptions } from './options.ts'

/** The pages that the `pages` option names, by output path. Built and public pages are not sources. */
export function listedPages(options: HtmlPluginOptions, { output }: RollupOptions = {}): Map<string, string> {
  const root = resolvePath(options.root ?? '.')
  const statedOutputs = toArray(output).flatMap(({ dir }) => (dir ? [resolvePath(dir)] : []))
  const folders = [options.outDir ?? 'dist', options.publicDir || []].flat().map((folder) => resolvePath(root, folder))
  return findPages(options.pages, root, [...statedOutputs, ...folders])
}

/** A build's input with the pages that it does not have yet. */
export function withPages(input: InputOption | undefined, pages: Map<string, string>): InputOption {
  const stated = typeof input === 'string' ? [input] : (input ?? [])
  const files = new Set(Object.values(stated).map((entry) => resolvePath(entry)))
  const added = [...pages].filter(([, file]) => !files.has(file) && files.add(file))
  if (Array.isArray(stated)) return [...stated, ...added.map(([, file]) => file)]
  const freeName = (name: string): string => (name in stated ? freeName(`${name}-page`) : name)
  return { ...stated, ...Object.fromEntries(added.map(([path, file]) => [freeName(path.replace(/\.\w+$/, '')), file])) }
}
