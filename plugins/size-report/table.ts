import { promisify } from 'node:util'
import type { OutputAsset, OutputChunk } from 'rollup'
import { contentOf } from '../../shared/chunks/bundle.ts'
import { colors } from '../../shared/utils/colors.ts'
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

const KINDS = { asset: colors.green, stylesheet: colors.magenta, script: colors.cyan }

export const formatSize = (bytes: number): string =>
  `${(bytes / 1000).toFixed(2).replace(/\B(?=(?:\d{3})+\.)/g, ',')} kB`

/** One line a file: assets, then stylesheets, then scripts, each from small to large. */
export function formatTable(files: Measured[], folder: string, large: Measured[]): string {
  const rank = (file: Measured): number => Object.keys(KINDS).indexOf(file.kind)
  const nameWidth = files.reduce((width, { name }) => Math.max(width, name.length), 0)
  const column = (key: 'size' | 'gzipped' | 'map'): ((bytes: number) => string) => {
    const { length } = formatSize(files.reduce((largest, file) => Math.max(largest, file[key] ?? 0), 0))
    return (bytes) => formatSize(bytes).padStart(length)
  }
  const [size, gzipped, map] = [column('size'), column('gzipped'), column('map')]

  return files
    .toSorted((a, b) => rank(a) - rank(b) || a.size - b.size || (a.name < b.name ? -1 : 1))
    .map((file) =>
      [
        colors.dim(folder && `${folder}/`),
        KINDS[file.kind](file.name.padEnd(nameWidth + 2)),
        (large.includes(file) ? colors.yellow : colors.bold)(size(file.size)),
        file.gzipped === undefined ? '' : colors.dim(` │ gzip: ${gzipped(file.gzipped)}`),
        file.map === undefined ? '' : colors.dim(` │ map: ${map(file.map)}`),
      ].join(''),
    )
    .join('\n')
}
