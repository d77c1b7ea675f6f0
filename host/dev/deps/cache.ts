import { randomBytes } from 'node:crypto'
import { readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { installationDigests } from '../../../shared/cache/digests.ts'
import { attempt } from '../../../shared/utils/errors.ts'
import { shortHash } from '../../../shared/utils/hash.ts'
import { isPlainObject } from '../../../shared/utils/objects.ts'
import { isFile, isInNodeModules, stampOf } from '../../../shared/utils/paths.ts'
import type { Layer } from './layer.ts'
import type { Project } from './project.ts'

/** Goes up whenever the layout of the cache or the code in it changes. */
const FORMAT = 8

/** Another server on the same project may still serve layers that the index no longer lists. */
const SPARE_LAYERS = 4

interface Index {
  key: string
  layers: Layer[]
  /** The size and time of the sources that can change while the lockfile does not. */
  stamps: Record<string, string>
}

const indexFile = ({ folder }: Project): string => `${folder}/_metadata.json`

export const newLayerName = (): string => randomBytes(4).toString('hex')

/** The files of a layer that can change while the lockfile does not: entries, their package.json, and linked code. */
export const changeableSourcesOf = ({ dependencies, inputs }: Layer): string[] => [
  ...dependencies.flatMap(({ src }) => [src, ...(manifestOfInstalled(src) ?? [])]),
  ...inputs.filter((file) => !isInNodeModules(file)),
]

function manifestOfInstalled(file: string): string[] | undefined {
  const folder = /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+\//.exec(file)?.[0]
  return folder ? [`${folder}package.json`] : undefined
}

/** A digest of all that bundles depend on, apart from the list of dependencies. */
export function cacheKey({ config, options, askPlugins, defines }: Project): string {
  const { root, base, mode, env, define, resolve, keepProcessEnv, rawAssetsInclude, plugins } = config
  const { force: _force, holdUntilCrawlEnd: _hold, ...relevant } = options
  const parts = [
    [FORMAT, process.env.NODE_ENV, installationDigests(root)],
    [root, base, mode, env, define, defines, resolve, keepProcessEnv, rawAssetsInclude, relevant],
    plugins.map(({ name }) => name),
    // The options of those plugins can't be read, so the text of the config files counts instead.
    ...(askPlugins ? config.configFileDependencies.filter(isFile).map((file) => shortHash(readFileSync(file))) : []),
  ]
  const seen = new WeakSet<object>()
  const replacer = (_name: string, value: unknown): unknown => {
    if (typeof value === 'function' || typeof value === 'bigint' || value instanceof RegExp) return String(value)
    // A plugin among the options may refer to itself.
    if (!isPlainObject(value) && !Array.isArray(value)) return typeof value === 'object' ? null : value
    return seen.has(value) ? null : (seen.add(value), value)
  }
  return shortHash(JSON.stringify(parts, replacer), 16)
}

/** Without the inode, so that it holds for a copy of the project. */
const portableStampOf = (file: string): string => stampOf(file).replace(/^\d+:/, '')

/** The cached layers, if they were made for this key and their files are intact. */
export function readCache(project: Project, key: string): Layer[] | undefined {
  return attempt(() => {
    const index: Index = JSON.parse(readFileSync(indexFile(project), 'utf8'))
    const isWhole = ({ name, digests }: Layer): boolean =>
      Object.entries(digests).every(
        ([file, digest]) => shortHash(readFileSync(`${project.folder}/${name}/${file}`)) === digest,
      )
    const isFresh =
      index.key === key && Object.entries(index.stamps).every(([file, stamp]) => portableStampOf(file) === stamp)
    return isFresh && index.layers.every(isWhole) ? index.layers : undefined
  })
}

function removeOldLayers({ folder }: Project, layers: readonly Layer[]): void {
  const spare = readdirSync(folder)
    .filter((name) => name !== '_metadata.json' && layers.every((layer) => layer.name !== name))
    .map((name) => ({ name, time: statSync(`${folder}/${name}`, { throwIfNoEntry: false })?.mtimeMs ?? 0 }))
    .sort((a, b) => b.time - a.time)
  for (const { name } of spare.slice(SPARE_LAYERS)) rmSync(`${folder}/${name}`, { recursive: true, force: true })
}

/** Writes the index of layers that are on the disk. It is renamed into place, so no reader sees half of it. */
export function writeCache(project: Project, key: string, layers: Layer[]): void {
  const sources = layers.flatMap(changeableSourcesOf)
  const index: Index = { key, layers, stamps: Object.fromEntries(sources.map((file) => [file, portableStampOf(file)])) }
  const temporary = `${indexFile(project)}.${newLayerName()}`
  writeFileSync(temporary, JSON.stringify(index))
  renameSync(temporary, indexFile(project))
  removeOldLayers(project, layers)
}
