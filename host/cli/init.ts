import { constants, copyFileSync, lstatSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, dirname, join, resolve } from 'node:path'
import { globSync } from 'tinyglobby'
import { problem } from '../../shared/errors.ts'
import { didYouMean } from '../../shared/options/check.ts'

const TEMPLATES = ['vanilla', 'react', 'library']
const OWN_MANIFEST = createRequire(import.meta.url).resolve('rollup-preset-web/package.json')

const readJson = (file: string): Record<string, any> => JSON.parse(readFileSync(file, 'utf8'))

/** The example's package.json, named after the folder and depending on this release. */
function starterManifest(example: string, folder: string): string {
  const manifest = readJson(join(example, 'package.json'))
  manifest.name =
    basename(resolve(folder))
      .toLowerCase()
      .replace(/[^a-z\d._-]+/g, '-')
      .replace(/^[._-]+|-+$/g, '') || 'app'
  manifest.devDependencies['rollup-preset-web'] = `^${readJson(OWN_MANIFEST).version}`
  return `${JSON.stringify(manifest, null, 2)}\n`
}

/** Copies an example into a folder, and gives the next steps. If a file is in the way, it writes nothing. */
export function writeStarter(folder: string, template: string): string {
  if (!TEMPLATES.includes(template)) {
    const remedy = didYouMean(template, TEMPLATES) || `Choose one of: ${TEMPLATES.join(', ')}.`
    throw problem({ code: 'INIT_TEMPLATE', cause: `There is no template "${template}".`, remedy })
  }
  const example = join(dirname(OWN_MANIFEST), 'examples', template)
  const files = globSync('**', {
    cwd: example,
    dot: true,
    ignore: ['node_modules', 'dist', 'package-lock.json'],
  }).sort()
  const exists = (name: string): boolean => Boolean(lstatSync(join(folder, name), { throwIfNoEntry: false }))
  const taken = files.filter(exists)
  if (taken.length) {
    const cause = `Nothing was written, because "${folder}" already has ${taken.join(', ')}.`
    throw problem({ code: 'INIT_WOULD_OVERWRITE', cause, remedy: 'Choose another folder, or move those files away.' })
  }

  for (const name of files) {
    const target = join(folder, name)
    mkdirSync(dirname(target), { recursive: true })
    if (name === 'package.json') writeFileSync(target, starterManifest(example, folder), { flag: 'wx' })
    else copyFileSync(join(example, name), target, constants.COPYFILE_EXCL)
  }
  // npm leaves a .gitignore out of a package, so the examples cannot carry one.
  if (!exists('.gitignore')) writeFileSync(join(folder, '.gitignore'), 'node_modules\ndist\n*.local\n', { flag: 'wx' })
  return `Wrote the ${template} starter to ${resolve(folder)}. In that folder, run:\n\n  npm install\n  npm run dev\n`
}
