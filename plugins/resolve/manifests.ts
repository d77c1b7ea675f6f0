import { dirname } from 'node:path'
import { lazyRequire } from '../../shared/lazy.ts'
import { relativePath } from '../../shared/paths.ts'
import { readText } from '../../shared/text.ts'

const picomatch = lazyRequire<typeof import('picomatch')>('picomatch')

/** Reads each package.json once. */
export class Manifests {
  readonly #contents = new Map<string, Record<string, any>>()
  readonly #effectMatchers = new Map<string, (path: string) => boolean>()

  read(manifest: string): Record<string, any> {
    if (!this.#contents.has(manifest)) this.#contents.set(manifest, JSON.parse(readText(manifest)))
    return this.#contents.get(manifest)!
  }

  /** What the `sideEffects` field says of a file, if there is one. */
  hasSideEffects(manifest: string, file: string): boolean | undefined {
    const { sideEffects } = this.read(manifest)
    if (!Array.isArray(sideEffects)) return typeof sideEffects === 'boolean' ? sideEffects : undefined
    if (!this.#effectMatchers.has(manifest)) {
      // As in webpack, a pattern without a slash matches in every folder.
      const globs = sideEffects.filter(Boolean).map((glob) => (glob.includes('/') ? glob : `**/${glob}`))
      this.#effectMatchers.set(manifest, picomatch()(globs, { dot: true }))
    }
    return this.#effectMatchers.get(manifest)!(relativePath(dirname(manifest), file))
  }

  forget(): void {
    this.#contents.clear()
    this.#effectMatchers.clear()
  }
}
