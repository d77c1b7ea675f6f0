import { posix } from 'node:path'
import type { EmittedFile } from 'rollup'
import { devUrlOfPath } from '../../../shared/files/dev-url.ts'
import { importMetaOffsets } from '../../../shared/syntax/lexer.ts'
import type { EnvironmentConfig, Plugin } from '../../../shared/types/index.ts'
import { applyEdits, type Edit } from '../../../shared/utils/edits.ts'
import { problem } from '../../../shared/utils/errors.ts'
import { shortHash } from '../../../shared/utils/hash.ts'
import { resolvePath } from '../../../shared/utils/paths.ts'
import { addressOf, wrapId } from '../urls.ts'

type Source = string | Uint8Array

/** Holds what plugins emit, for the server to send from memory. */
export class EmittedFiles {
  readonly #root: string
  readonly #fileNames = new Map<string, string>()
  readonly #sources = new Map<string, Source>()

  constructor(root: string) {
    this.#root = root
  }

  /** `owner` is the same each time that a file is emitted again, so the new one replaces the old. */
  emit(file: EmittedFile, owner: string): string {
    const fileName = this.#nameOf(file, owner)
    const reference = `f${shortHash(fileName, 12)}`
    this.#fileNames.set(reference, fileName)
    const source = file.type === 'asset' ? file.source : file.type === 'prebuilt-chunk' ? file.code : undefined
    if (source !== undefined) this.#sources.set(fileName, source)
    return reference
  }

  #nameOf(file: EmittedFile, owner: string): string {
    if (file.type === 'chunk') {
      // Nothing is bundled: a chunk is its module, at that module's own URL.
      const folder = file.importer ? posix.dirname(file.importer) : this.#root
      const id = file.id.startsWith('.') ? resolvePath(folder, file.id) : file.id
      return wrapId(addressOf(id, this.#root).url).slice(1)
    }
    if (file.fileName) return file.fileName
    const { name, ext } = posix.parse((file.type === 'asset' && file.name) || 'asset')
    return `assets/${name}-${shortHash(owner)}${ext}`
  }

  fileNameOf(reference: string): string {
    const fileName = this.#fileNames.get(reference)
    if (fileName !== undefined) return fileName
    throw problem({
      code: 'FILE_NOT_FOUND',
      cause: `No file was emitted with the reference "${reference}".`,
      remedy: 'Use the value that this.emitFile returned.',
    })
  }

  setSource(reference: string, source: Source): void {
    this.#sources.set(this.fileNameOf(reference), source)
  }

  sourceOf(fileName: string): Source | undefined {
    return this.#sources.get(fileName)
  }
}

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
