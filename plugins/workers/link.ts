import { dirname, posix } from 'node:path'
import type { NormalizedOutputOptions, OutputBundle, OutputChunk, PluginContext } from 'rollup'
import { problem } from '../../shared/utils/errors.ts'
import { shortHash } from '../../shared/utils/hash.ts'
import { memoize } from '../../shared/utils/lazy.ts'
import { relativePath, resolvePath } from '../../shared/utils/paths.ts'
import { encodePath } from '../../shared/utils/urls.ts'
import type { WorkerBundle, WorkerBundles } from './bundles.ts'
import type { WorkerPlan } from './plan.ts'
import { subBuildFolder } from './sub-build.ts'

export interface WorkerFile {
  fileName: string
  source: string | Uint8Array
  name?: string
  originalFileName?: string
}

/** A worker with its final names. */
export interface LinkedWorker {
  fileName: string
  code: string
  /** Its own files and those of the workers that it starts. An inline worker has no script among them. */
  files: WorkerFile[]
  /** The modules and files that all of these were made from. */
  sources: string[]
}

/** The output that the files are for. */
export interface Destination {
  root: string
  folder: string
  sourcemap: NormalizedOutputOptions['sourcemap']
}

const contentHash = memoize(({ chunks }: WorkerBundle): string => {
  const parts = chunks.map(({ fileName, code, map }) => [fileName, code, map?.mappings, map?.sourcesContent])
  return shortHash(JSON.stringify(parts), 32)
}, new WeakMap())

function chunkFiles(chunk: OutputChunk, finish: (text: string) => string, to: Destination): WorkerFile[] {
  const fileName = finish(chunk.fileName)
  const code = finish(chunk.code)
  if (!to.sourcemap || !chunk.map) return [{ fileName, source: code }]
  const from = dirname(resolvePath(subBuildFolder(to.root), fileName))
  const sources = chunk.map.sources.map((source) =>
    relativePath(dirname(resolvePath(to.folder, fileName)), resolvePath(from, source)),
  )
  const { names, mappings, sourcesContent } = chunk.map
  const file = posix.basename(fileName)
  const map = JSON.stringify({ version: 3, file, sources, sourcesContent, names, mappings })
  const withComment = (url: string): string => `${code.trimEnd()}\n//# sourceMappingURL=${url}\n`
  if (to.sourcemap === 'inline') {
    return [{ fileName, source: withComment(`data:application/json;base64,${Buffer.from(map).toString('base64')}`) }]
  }
  return [
    { fileName, source: to.sourcemap === 'hidden' ? code : withComment(`${encodePath(file)}.map`) },
    { fileName: `${fileName}.map`, source: map },
  ]
}

/**
 * Puts hashes in place of the tokens. A worker's hash covers every worker that it can reach, since their names are in
 * its code; so equal names mean equal bytes, even in a cycle. A hash is as long as a token, so source maps hold.
 */
export async function linkWorker(bundles: WorkerBundles, plan: WorkerPlan, to: Destination): Promise<LinkedWorker> {
  const reachable = await bundles.reachableFrom(plan)
  const salt = to.sourcemap ? [to.sourcemap, relativePath(to.root, to.folder)] : []
  const hashes = new Map<string, string>()
  for (const bundle of reachable) {
    const contents = (await bundles.reachableFrom(bundle.plan)).map(contentHash)
    hashes.set(bundle.plan.token, shortHash([contents[0], ...contents.sort(), ...salt].join()))
  }
  const tokens = new RegExp([...hashes.keys()].join('|'), 'g')
  const finish = (text: string): string => text.replace(tokens, (token) => hashes.get(token)!)

  const files = reachable.flatMap((bundle) => [
    ...(bundle.plan.entry.isInline ? [] : bundle.chunks.flatMap((chunk) => chunkFiles(chunk, finish, to))),
    ...bundle.assets.map(({ fileName, source, names, originalFileNames }) => ({
      fileName,
      source,
      name: names[0],
      originalFileName: originalFileNames[0],
    })),
  ])
  const sources = reachable.flatMap(({ chunks, assets }) => [
    ...chunks.flatMap((chunk) => chunk.moduleIds),
    ...assets.flatMap((asset) => asset.originalFileNames.map((name) => resolvePath(to.root, name))),
  ])
  return { fileName: finish(plan.fileName), code: finish(reachable[0].chunks[0].code), files, sources }
}

/** Adds the workers' files to the output. An image that a page uses too is there already. */
export function emitWorkerFiles(context: PluginContext, bundle: OutputBundle, files: WorkerFile[]): void {
  const emitted = new Map<string, WorkerFile['source']>()
  for (const file of files.toSorted((a, b) => (a.fileName < b.fileName ? -1 : 1))) {
    const inBundle = bundle[file.fileName]
    const existing = emitted.get(file.fileName) ?? (inBundle?.type === 'chunk' ? inBundle.code : inBundle?.source)
    if (existing === undefined) {
      context.emitFile({ type: 'asset', ...file })
      emitted.set(file.fileName, file.source)
    } else if (existing !== file.source && !Buffer.from(existing).equals(Buffer.from(file.source))) {
      throw problem({
        code: 'WORKER_NAME_CONFLICT',
        cause: `Two different files would be written to "${file.fileName}", and one of them belongs to a worker.`,
        remedy: "Rename one of the source files, or put [hash] in the workers' file names.",
      })
    }
  }
}
