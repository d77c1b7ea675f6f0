import { posix } from 'node:path'
import MagicString from 'magic-string'
import type { ExistingRawSourceMap, SourceMapInput } from 'rollup'
import { editWithMap, type Edit } from '../../../shared/utils/edits.ts'
import { toPosix } from '../../../shared/utils/paths.ts'
import { chainMaps, parseMap } from '../../../shared/utils/source-maps.ts'

/** What a hook returned. Its `map` may be a getter, and is not read until someone wants a map. */
export interface MapHolder {
  readonly map?: SourceMapInput
}

/** The map of some edits to code. With none, it maps the code to itself. */
export function mapOfEdits(code: string, edits: Edit[], file: string): ExistingRawSourceMap {
  const { mappings, names } = editWithMap(new MagicString(code), edits).map
  return { version: 3, sources: [file], sourcesContent: [code], names, mappings }
}

/** The maps of the steps that a module's code has been through. */
export class MapChain {
  readonly #file: string
  readonly #source: string
  readonly #steps: (MapHolder | (() => MapHolder['map'][]))[] = []

  constructor(file: string, source: string) {
    this.#file = file
    this.#source = source
  }

  add(step: MapHolder): void {
    this.#steps.push(step)
  }

  /** Adds several steps, whose maps are fetched if they are wanted. */
  addLater(getMaps: () => MapHolder['map'][]): void {
    this.#steps.push(getMaps)
  }

  /** A step without a map counts as one that moved no code. After one with empty mappings there is no map. */
  combine(): ExistingRawSourceMap | null {
    const maps = this.#steps
      .flatMap((step) => (typeof step === 'function' ? step() : [step.map]))
      .flatMap((map) => (map ? [parseMap(map)] : []))
    if (!maps.length) return mapOfEdits(this.#source, [], this.#file)
    if (maps.some((map) => !map.mappings)) return null
    return chainMaps([this.#withOwnSources(maps[0]), ...maps.slice(1)])
  }

  /** Plugins name their input in many ways, or not at all. */
  #withOwnSources(map: ExistingRawSourceMap): ExistingRawSourceMap {
    const file = this.#file
    const given = map.sources?.length ? map.sources : ['']
    const sources = given.map((source) => {
      if (!source || (given.length === 1 && file.endsWith(toPosix(source)))) return file
      return source.startsWith(`${file}?`)
        ? file
        : toPosix(map.sourceRoot ? posix.join(map.sourceRoot, source) : source)
    })
    const sourcesContent = sources.map(
      (source, index) => map.sourcesContent?.[index] ?? (source === file ? this.#source : null),
    ) as string[]
    return { version: 3, sources, sourcesContent, names: map.names ?? [], mappings: map.mappings }
  }
}
