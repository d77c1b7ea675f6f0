import { promisify } from 'node:util'
import type { OutputAsset, OutputChunk } from 'rollup'
import { contentOf } from '../../shared/chunks/integrity.ts'
import { once } from '../../shared/utils/lazy.ts'

/** Sizes are in bytes. */
export interface Measured {
  name: string
  kind: 'asset' | 'stylesheet' | 'script'
  size: number
  gzipped?: number
  /** The size of its source map. */
  map?: number
}

type OutputFile = OutputChunk | OutputAsset

const COMPRESSIBLE = /\.(?:[cm]?js|css|x?html?|json|svg|txt|xml|wasm)$/i
const loadGzip = once(async () => promisify((await import('node:zlib')).gzip))

const kindOf = ({ type, fileName }: OutputFile): Measured['kind'] =>
  type === 'chunk' ? 'script' : fileName.endsWith('.css') ? 'stylesheet' : 'asset'

/** A source map is counted with its file. */
export function measure(files: OutputFile[], compress: boolean): Promise<Measured[]> {
  const sizes = new Map(files.map((file) => [file.fileName, Buffer.byteLength(contentOf(file))]))
  const isMap = ({ fileName }: OutputFile): boolean => fileName.endsWith('.map') && sizes.has(fileName.slice(0, -4))
  async function measureOne(file: OutputFile): Promise<Measured> {
    const name = file.fileName
    const gzipped = compress && COMPRESSIBLE.test(name) ? (await (await loadGzip())(contentOf(file))).length : undefined
    return { name, kind: kindOf(file), size: sizes.get(name)!, gzipped, map: sizes.get(`${name}.map`) }
  }
  return Promise.all(files.filter((file) => !isMap(file)).map(measureOne))
}
