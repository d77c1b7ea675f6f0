import { devUrlOfPath } from '../../../shared/files/dev-url.ts'
import { importMetaOffsets } from '../../../shared/syntax/parse.ts'
import type { Plugin } from '../../../shared/types/plugin.ts'
import type { EnvironmentConfig } from '../../../shared/types/resolved-config.ts'
import { applyEdits, type Edit } from '../../../shared/utils/edits.ts'

const FILE_URL = /import\.meta\.ROLLUP_FILE_URL_(OBJ_)?([\w$]+)/g

/** Turns references to emitted files into the URLs that the server sends them at. */
export const fileUrlsPlugin = ({ base, server, consumer }: EnvironmentConfig): Plugin => ({
  name: 'web:emitted-file-urls',
  transform: {
    order: 'post',
    filter: { code: 'import.meta.ROLLUP_FILE_URL_' },
    async handler(code) {
      const metas = await importMetaOffsets(code)
      const edits: Edit[] = []
      for (const { 0: whole, 1: wantsObject, 2: reference, index } of code.matchAll(FILE_URL)) {
        if (!metas.has(index)) continue
        const url = JSON.stringify(devUrlOfPath(this.getFileName(reference), { base, origin: server.origin ?? '' }))
        const object = `new URL(${url}, import.meta.url)`
        const text = wantsObject ? object : consumer === 'client' ? `${object}.href` : url
        edits.push({ start: index, end: index + whole.length, text })
      }
      return applyEdits(code, edits)
    },
  },
})
