import { colors } from '../../shared/utils/colors.ts'
import type { Measured } from './measure.ts'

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
