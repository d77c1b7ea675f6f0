import { basename } from 'node:path'
import type { OutputAsset, OutputChunk } from 'rollup'
import { contentOf } from '../../shared/chunks/bundle.ts'
import { outputFolder } from '../../shared/files/output-url.ts'
import { escapeRegExp } from '../../shared/utils/escape.ts'
import { shortHash } from '../../shared/utils/hash.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { encodePath } from '../../shared/utils/urls.ts'
import type { Output } from './follow-builds.ts'

export interface BuiltFile {
  /** Absolute. */
  file: string
  content: string | Uint8Array
  /** Stays the same while only the hashes in the names of other files change. */
  digest: string
}

/** The files of a build, each under a key that it keeps when its hash changes. */
export type Snapshot = Map<string, BuiltFile>

const REFERRING_FILE = /\.(?:[cm]?js|css|html|json|webmanifest)$/i
const SOURCE_MAP_LINK = /\/[/*]# (?:sourceMappingURL|debugId)=[^\s'"`]+/g

export const isStylesheet = (file: string): boolean => /\.css$/i.test(file)

function identityOf(item: OutputAsset | OutputChunk): string {
  if (item.type === 'chunk') return `chunk ${item.name} ${item.facadeModuleId}`
  return `asset ${item.names[0] ?? item.fileName} ${item.originalFileNames[0]}`
}

/** A function that writes each file's key in place of its name. */
function createNameHider(items: Map<string, OutputAsset | OutputChunk>): (text: string) => string {
  const keys = new Map<string, string>()
  for (const [key, { fileName }] of items) keys.set(basename(fileName), key).set(encodePath(basename(fileName)), key)
  const longestFirst = [...keys.keys()].sort((a, b) => b.length - a.length)
  const pattern = new RegExp(longestFirst.map(escapeRegExp).join('|'), 'g')
  return (text) => text.replace(pattern, (name) => keys.get(name)!)
}

export function takeSnapshot(outputs: Output[]): Snapshot {
  const snapshot: Snapshot = new Map()
  for (const output of outputs) {
    const folder = outputFolder(output.options)
    const items = new Map<string, OutputAsset | OutputChunk>()
    for (const item of Object.values(output.bundle)) {
      if (item.fileName.endsWith('.map')) continue
      let key = `${folder} ${output.options.format} ${identityOf(item)}`
      while (items.has(key) || snapshot.has(key)) key += '+'
      items.set(key, item)
    }
    const hideNames = createNameHider(items)
    for (const [key, item] of items) {
      const content = contentOf(item)
      const comparable = REFERRING_FILE.test(item.fileName)
        ? hideNames(Buffer.from(content).toString().replace(SOURCE_MAP_LINK, ''))
        : content
      snapshot.set(key, { file: resolvePath(folder, item.fileName), content, digest: shortHash(comparable, 16) })
    }
  }
  return snapshot
}

/** The keys of the stylesheets that have changed, or nothing if more has changed and pages must reload. */
export function changedStylesheets(before: Snapshot, after: Snapshot): string[] | undefined {
  const changed: string[] = []
  for (const key of new Set([...before.keys(), ...after.keys()])) {
    const [old, now] = [before.get(key), after.get(key)]
    if (old?.digest === now?.digest) continue
    if (old && now && isStylesheet(now.file)) changed.push(key)
    // An image that comes or goes matters only through the file that refers to it.
    else if ((old && now) || REFERRING_FILE.test((old ?? now)!.file)) return undefined
  }
  return changed
}
