import { basename } from 'node:path'
import type { BuildResult, Metafile, OutputFile } from 'esbuild'
import { jsString } from '../../../shared/utils/escape.ts'
import { resolvePath } from '../../../shared/utils/paths.ts'
import { isFileInput } from './layer.ts'
import { lexedExportsOf } from './shared-files.ts'

const STAR = /\bexport\s*\*\s*from\s*("[^"\n]*");?/g

export const withText = ({ path, hash }: OutputFile, text: string): OutputFile => ({
  path,
  hash,
  text,
  contents: Buffer.from(text),
})

/**
 * Repairs `export * from 'external'` in esbuild's output. esbuild keeps it only if the entry's own file has it, and
 * then leaves it with that file's code, which may be in a shared chunk. This moves each to the entries that re-export
 * it.
 */
export class ExternalStars {
  readonly #root: string
  /** By importer and specifier. */
  readonly #externals = new Map<string, string>()

  constructor(root: string) {
    this.#root = root
  }

  readonly onExternal = (importer: string, specifier: string, path: string): void =>
    void this.#externals.set(`${importer}\n${specifier}`, path)

  restore({ metafile, outputFiles }: BuildResult): OutputFile[] {
    if (!this.#externals.size) return outputFiles!
    const stars = new Map<string, string[]>()
    for (const [name, { entryPoint }] of Object.entries(metafile!.outputs)) {
      if (entryPoint) stars.set(basename(name), this.#reachedFrom(entryPoint, metafile!))
    }
    const moved = new Set([...stars.values()].flat())
    if (!moved.size) return outputFiles!
    return outputFiles!.map((file) => {
      if (!file.path.endsWith('.js')) return file
      // Spaces keep the source map right.
      const rest = file.text.replace(STAR, (text, from) => (moved.has(from) ? ';'.padEnd(text.length) : text))
      const added = (stars.get(basename(file.path)) ?? []).map((from) => `\nexport * from ${from};`)
      return withText(file, rest + added.join(''))
    })
  }

  #reachedFrom(entryPoint: string, { inputs }: Metafile): string[] {
    const found = new Set<string>()
    const paths = new Set([entryPoint])
    for (const path of paths) {
      if (inputs[path]?.format !== 'esm' || !isFileInput(path)) continue
      const file = resolvePath(this.#root, path)
      for (const entry of lexedExportsOf(file) ?? []) {
        if (entry.type !== 'reexport-all') continue
        const external = this.#externals.get(`${file}\n${entry.from}`)
        const inside = inputs[path].imports.find(({ original }) => original === entry.from)
        if (external) found.add(jsString(external))
        else if (inside) paths.add(inside.path)
      }
    }
    return [...found]
  }
}
