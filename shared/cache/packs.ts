// A pack is a file of records, one a line: a name and some fields, all JSON, with tabs between them.
// It never changes, and its own name holds its key, its time and its checksum.
import { createHash, randomUUID } from 'node:crypto'
import { mkdir, open, readdir, readFile, rename, rm, stat } from 'node:fs/promises'

export interface Pack {
  file: string
  key: string
  time: number
  size: number
}

const PACK_NAME = /^(\w+)-(\d+)-\w+\.pack$/
const [TAB, LINE_END] = [9, 10]
const WRITE_BYTES = 256 * 1024
/** A file that is no pack and this old was left by a server that was killed. */
const ABANDONED_MS = 10 * 60_000

export const toLine = (name: string, fields: unknown[]): Buffer =>
  Buffer.from(`${[name, ...fields].map((field) => JSON.stringify(field)).join('\t')}\n`)

/** Parses one field of a line. The name is field 0. */
export function fieldOf<Value>(line: Buffer, index: number): Value {
  let start = 0
  while (index--) start = line.indexOf(TAB, start) + 1
  const end = line.indexOf(TAB, start)
  return JSON.parse(line.toString('utf8', start, end < 0 ? line.length : end))
}

export const remove = (file: string): Promise<void> => rm(file, { force: true, recursive: true }).catch(() => {})

/** The packs of a folder, newest first. Whatever else has lain there for long is removed. */
export async function listPacks(folder: string): Promise<Pack[]> {
  const names = await readdir(folder).catch(() => [])
  const found = names.map(async (name): Promise<Pack[]> => {
    const file = `${folder}/${name}`
    const stats = await stat(file).catch(() => undefined)
    const [, key, time] = PACK_NAME.exec(name) ?? []
    if (stats && key) return [{ file, key, time: Number(time), size: stats.size }]
    if (stats && stats.mtimeMs < Date.now() - ABANDONED_MS) await remove(file)
    return []
  })
  return (await Promise.all(found)).flat().sort((a, b) => b.time - a.time)
}

/** The lines of some packs by name; the first pack that has a name wins. A damaged pack is removed. */
export async function readPacks(packs: Pack[]): Promise<Map<string, Buffer>> {
  const lines = new Map<string, Buffer>()
  // Another server may have merged a pack into a new one.
  const contents = await Promise.all(packs.map(({ file }) => readFile(file).catch(() => undefined)))
  for (const [index, bytes] of contents.entries()) {
    const { file } = packs[index]
    if (!bytes || !file.endsWith(`-${createHash('sha1').update(bytes).digest('hex')}.pack`)) {
      await remove(file)
      continue
    }
    for (let start = 0, end; (end = bytes.indexOf(LINE_END, start) + 1); start = end) {
      const line = bytes.subarray(start, end)
      const name = fieldOf<string>(line, 0)
      if (!lines.has(name)) lines.set(name, line)
    }
  }
  return lines
}

/** Writes lines, up to `limit` bytes, a few at a time. The pack appears whole or not at all. */
export async function writePack(folder: string, key: string, lines: Iterable<Buffer>, limit: number): Promise<void> {
  await mkdir(folder, { recursive: true })
  const temporary = `${folder}/${randomUUID()}.tmp`
  const checksum = createHash('sha1')
  const handle = await open(temporary, 'w')
  const waiting: Buffer[] = []
  let [size, written] = [0, 0]

  async function writeWaiting(): Promise<void> {
    const bytes = Buffer.concat(waiting.splice(0))
    checksum.update(bytes)
    written = size
    await handle.appendFile(bytes)
  }

  try {
    for (const line of lines) {
      if (size + line.length > limit) continue
      size += line.length
      waiting.push(line)
      if (size - written > WRITE_BYTES) await writeWaiting()
    }
    await writeWaiting()
    await handle.close()
    // Later than every other pack, even if the clock has been set back.
    const time = Math.max(Date.now(), ((await listPacks(folder))[0]?.time ?? 0) + 1)
    if (size) await rename(temporary, `${folder}/${key}-${time}-${checksum.digest('hex')}.pack`)
  } finally {
    await handle.close()
    await remove(temporary)
  }
}
