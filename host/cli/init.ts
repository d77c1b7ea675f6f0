import { constants, copyFileSync, lstatSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, dirname, join, resolve } from 'node:path'
import { globSync } from 'tinyglobby'
import { didYouMean } from '../../shared/utils/check-options.ts'
import { problem } from '../../shared/utils/errors.ts'
import { findPackage, readManifest } from '../../shared/utils/packages.ts'
import { isFile, resolvePath, toPosix } from '../../shared/utils/paths.ts'

const OWN_FOLDER = dirname(createRequire(import.meta.url).resolve('rollup-preset-web/package.json'))
const STARTERS = join(OWN_FOLDER, 'dist/starters')
const ENDING = '.starter'

/** Where npm can get this very package again: its clone, the tarball or URL that it came from, or the registry. */
function ownSource(): string {
  const [project, ...below] = toPosix(OWN_FOLDER).split('/node_modules/')
  if (!below.length) return `file:${project}`
  const { dependencies, devDependencies } = findPackage(project)?.manifest ?? {}
  const source: string = { ...dependencies, ...devDependencies }['rollup-preset-web'] ?? ''
  if (source.startsWith('file:')) return `file:${resolvePath(project, source.slice('file:'.length))}`
  return /^(?:git|https?:)/.test(source) ? source : `^${readManifest(join(OWN_FOLDER, 'package.json')).version}`
}

/** The example's package.json, named after the folder and depending on this package. */
function starterManifest(source: string, folder: string): string {
  const manifest = readManifest(source)
  manifest.name =
    basename(resolve(folder))
      .toLowerCase()
      .replace(/[^a-z\d._-]+/g, '-')
      .replace(/^[._-]+|-+$/g, '') || 'app'
  manifest.devDependencies['rollup-preset-web'] = ownSource()
  return `${JSON.stringify(manifest, null, 2)}\n`
}

/** Copies an example into a folder, and gives the next steps. If a file is in the way, it writes nothing. */
export function writeStarter(folder: string, template: string): string {
  const templates = readdirSync(STARTERS)
  if (!templates.includes(template)) {
    const remedy = didYouMean(template, templates) || `Choose one of: ${templates.join(', ')}.`
    throw problem({ code: 'INIT_TEMPLATE', cause: `There is no template "${template}".`, remedy })
  }
  if (isFile(folder)) {
    throw problem({ code: 'INIT_WOULD_OVERWRITE', cause: `"${folder}" is a file.`, remedy: 'Name a folder.' })
  }
  const exists = (name: string): boolean => Boolean(lstatSync(join(folder, name), { throwIfNoEntry: false }))
  const files = globSync('**', { cwd: join(STARTERS, template), dot: true })
    .map((name) => name.slice(0, -ENDING.length))
    // A new repository often has one already.
    .filter((name) => name !== '.gitignore' || !exists(name))
    .sort()
  const taken = files.filter(exists)
  if (taken.length) {
    const cause = `Nothing was written, because "${folder}" already has ${taken.join(', ')}.`
    throw problem({ code: 'INIT_WOULD_OVERWRITE', cause, remedy: 'Choose another folder, or move those files away.' })
  }

  for (const name of files) {
    const source = join(STARTERS, template, name + ENDING)
    const target = join(folder, name)
    mkdirSync(dirname(target), { recursive: true })
    if (name === 'package.json') writeFileSync(target, starterManifest(source, folder), { flag: 'wx' })
    else copyFileSync(source, target, constants.COPYFILE_EXCL)
  }
  return `Wrote the ${template} starter to ${resolve(folder)}. In that folder, run:\n\n  npm install\n  npm run dev\n`
}
