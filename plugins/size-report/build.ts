import { outputFolder } from '../../shared/files/output-url.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { problem } from '../../shared/utils/errors.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { relativePath } from '../../shared/utils/paths.ts'
import type { SizeReportOptions } from './options.ts'
import { formatSize, formatTable, measure, type Measured } from './table.ts'

export function sizeReportBuild(options: SizeReportOptions): Plugin {
  const { compressedSize = true, chunkSizeWarningLimit = options.consumer === 'server' ? Infinity : 500 } = options
  const isIncluded = createPathFilter(options)

  return {
    name: 'web:size-report',
    async writeBundle(output, bundle) {
      const folder = outputFolder(output)
      const listed = Object.values(bundle).filter(({ fileName }) => isIncluded(`${folder}/${fileName}`))
      const files = await measure(listed, compressedSize)
      const large = files.filter(({ kind, size }) => kind === 'script' && size > chunkSizeWarningLimit * 1000)
      const table = formatTable(files, relativePath(options.root ?? '.', folder), large)
      if (options.logger) options.logger.info(table)
      else this.info(`Files written:\n${table}`)
      if (!large.length) return
      const warning = describeLarge(large, chunkSizeWarningLimit)
      if (options.logger) options.logger.warn(warning.message)
      else this.warn(warning)
    },
  }
}

const describeLarge = (large: Measured[], limit: number): Error =>
  problem({
    code: 'LARGE_CHUNK',
    cause: `Some chunks are larger than ${limit} kB: ${large.map(({ name, size }) => `${name} (${formatSize(size)})`).join(', ')}.`,
    remedy: 'Split them with import() or output.manualChunks, or raise chunkSizeWarningLimit.',
  })
