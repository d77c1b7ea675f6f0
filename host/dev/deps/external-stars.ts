import { basename } from 'node:path'
import type { BuildResult, OutputFile } from 'esbuild'
import { lexModule } from '../../../plugins/resolve/lexer.ts'
import { jsString } from '../../../shared/escape.ts'

const STAR = /\bexport\s*\*\s*from\s*("[^"\n]*");?/g

const entryPointOf = ({ metafile }: BuildResult, { path }: OutputFile): string | undefined =>
  Object.entries(metafile!.outputs).find(([name]) => basename(name) === basename(path))?.[1].entryPoint

/**
 * When an entry's code runs on demand, esbuild leaves its `export *` of an external module inside a function. This
 * gives the function that moves it to the entry's script, where `trial`, in which nothing ran on demand, has it.
 */
export function externalStarsMover(trial: BuildResult, result: BuildResult): (file: OutputFile) => string {
  const stars = new Map<string | undefined, string[]>()
  for (const file of trial.outputFiles!) {
    if (!file.path.endsWith('.js') || file.text.search(STAR) < 0) continue
    const exports = lexModule(file.text)?.exports ?? []
    const specifiers = exports.flatMap((entry) => (entry.type === 'reexport-all' ? jsString(entry.from) : []))
    stars.set(entryPointOf(trial, file) ?? file.path, specifiers)
  }
  const moved = new Set([...stars.values()].flat())
  return (file) => {
    if (!moved.size) return file.text
    // Spaces keep the source map right.
    const rest = file.text.replace(STAR, (text, specifier) => (moved.has(specifier) ? ';'.padEnd(text.length) : text))
    return rest + (stars.get(entryPointOf(result, file)) ?? []).map((from) => `\nexport * from ${from};`).join('')
  }
}
