// What the caches tell "the same" by.
import { hash } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { attempt } from '../utils/errors.ts'
import { once } from '../utils/lazy.ts'
import { isPlainObject } from '../utils/objects.ts'
import { foldersUp, isFile, isInNodeModules, stampOf } from '../utils/paths.ts'

export const digestOf = (content: string | Buffer): string => hash('sha1', content, 'base64url')

/** A value as JSON, or nothing if it holds a function, a class instance or a cycle, which JSON can't represent. */
export const toPlainJson = (value: unknown): string | undefined =>
  attempt(() =>
    JSON.stringify([value], (_name, part) => {
      if (part instanceof RegExp) return { regExp: String(part) }
      if (Object(part) === part && !Array.isArray(part) && !isPlainObject(part)) throw new TypeError('Not plain data')
      return part
    }),
  )

/** Digests of the files that transforms read. Many stylesheets share a partial, which is read once. */
export class FileDigests {
  readonly #startedAt = Date.now()
  readonly #known = new Map<string, { changedAt: number; digest: string }>()

  /** Returns nothing for a file that has changed since the run started: a transform may have read either version. */
  of(file: string): string | undefined {
    try {
      const changedAt = statSync(file).ctimeMs
      if (changedAt >= this.#startedAt) return undefined
      if (this.#known.get(file)?.changedAt !== changedAt) {
        const digest = digestOf(readFileSync(file))
        if (statSync(file).ctimeMs !== changedAt) return undefined
        this.#known.set(file, { changedAt, digest })
      }
      return this.#known.get(file)!.digest
    } catch {
      return undefined
    }
  }
}

/** Identifies this package's code. In a linked checkout the file's time counts too, as that changes without a new version. */
export const ownVersion = once((): unknown[] => {
  const { version } = createRequire(import.meta.url)('rollup-preset-web/package.json')
  return [
    version,
    isInNodeModules(import.meta.url) || statSync(new URL(import.meta.url), { throwIfNoEntry: false })?.mtimeMs,
  ]
})

const LOCKFILES = [
  'package-lock.json',
  'npm-shrinkwrap.json',
  'pnpm-lock.yaml',
  'yarn.lock',
  'bun.lock',
  'bun.lockb',
  'deno.lock',
  // What each package manager writes when an install ends.
  'node_modules/.package-lock.json',
  'node_modules/.pnpm/lock.yaml',
  'node_modules/.yarn-integrity',
  'node_modules/.yarn-state.yml',
]

/** The folder of the nearest lockfile, which is the top of a monorepo. Without one it is the root. */
export const installationFolder = (root: string): string =>
  [...foldersUp(root)].find((folder) => LOCKFILES.some((name) => isFile(`${folder}/${name}`))) ?? root

/** The nearest lockfiles, those that were looked for on the way to them, and the patches. */
export function installationFiles(root: string): string[] {
  const folder = installationFolder(root)
  const nearer = [...foldersUp(root)].filter((each) => each.length >= folder.length)
  const patches = [...new Set([root, folder])]
    .flatMap((parent) => [`${parent}/patches`, `${parent}/.yarn/patches`])
    .filter((path) => existsSync(path) && !isFile(path))
    .flatMap((path) => readdirSync(path).map((name) => `${path}/${name}`))
  return [...nearer.flatMap((each) => LOCKFILES.map((name) => `${each}/${name}`)), ...patches]
}

/** A lockfile is large, and a start asks for its digest several times. */
const lockfileDigests = new Map<string, { stamp: string; digest: string }>()

function digestOfLockfile(file: string): string {
  const stamp = stampOf(file)
  if (lockfileDigests.get(file)?.stamp !== stamp)
    lockfileDigests.set(file, { stamp, digest: digestOf(readFileSync(file)) })
  return lockfileDigests.get(file)!.digest
}

export const installationDigests = (root: string): string[] =>
  installationFiles(root).filter(isFile).map(digestOfLockfile)
