// A plugin's options cannot be read from outside, so a cached result is keyed by all that they can have been made from.
// Another tool may have loaded the config, so this goes by its text. It errs towards too many inputs, which costs only time.
import { readFileSync, statSync } from 'node:fs'
import { createRequire, isBuiltin } from 'node:module'
import { dirname } from 'node:path'
import { packageNameOf } from '../resolver/specifiers.ts'
import { attempt } from '../utils/errors.ts'
import { installedFolder } from '../utils/packages.ts'
import { foldersUp, isFile, isInNodeModules, resolvePath, toPosix } from '../utils/paths.ts'
import { digestOf } from './digests.ts'

export interface ConfigInputs {
  /** JSON: the files with their digests, and a digest of the environment variables, whose values may be secret. */
  key: unknown[]
  /** The text of the scripts and data among the files. */
  text: string
  /** The key may not describe what is running: a file cannot be found, or has changed since Node loaded it. */
  isUnsure: boolean
  /** The same, or it asks the clock, another program or the network. */
  isUnsteady: boolean
}

const SCRIPT = /\.[cm]?[jt]sx?$/
const ENDINGS = ['', '.js', '.ts', '.mjs', '.mts', '.cjs', '.json', '/index.js', '/index.ts']
const IMPORT = /\b(?:from|import|require)\s*\(?\s*['"`]([^'"`\n]+)['"`]/g
const QUOTED_PATH = /['"`]([\w@./-]{3,200})['"`]/g
/** A script that a config names without importing it is one of the app's, unless it is a plugin or a preset. */
const IS_PLUGIN = /\b(?:visitor|postcssPlugin|presets)\b|\bplugins\s*:\s*\[/
const APP_FILE = /\.(?:html?|vue|svelte|css|s[ac]ss|less|styl)$/
const UNSTEADY = /\b(?:child_process|execa|shelljs|simple-git|Date|dayjs|moment|hrtime|random\w*|fetch)\b/
/** A use of `process.env` that names no variable, and is not taken apart into named ones. */
const READS_ANY_VARIABLE =
  /(?<!\}\s*=\s*)\bprocess\.env\b(?!\s*\??\.|\[['"]\w+['"]\])|\benv\[(?!['"])|\{[^}]*\benv\b[^}]*\}\s*(?:from\s*['"](?:node:)?|=\s*)process\b/
/** These differ between two shells, and no config goes by them. */
const OF_THE_SHELL = /^(?:_|OLDPWD|PWD|SHLVL|INIT_CWD|TERM_SESSION_ID|WINDOWID|SSH_\w+|TMUX\w*)$/
const MAX_FILES = 300
const MAX_BYTES = 1024 * 1024

/** Node keeps a module for as long as it runs, so a result cannot be trusted to come from a later version. */
const firstDigests = new Map<string, string>()

/** The file of a package that is linked into the project, and so can change while the lockfile does not. */
function linkedFileOf(specifier: string, importer: string): string | undefined | false {
  const name = packageNameOf(specifier)
  if (isBuiltin(specifier) || name === 'rollup-preset-web' || name === 'vite') return undefined
  const folder = specifier.startsWith('#') ? dirname(importer) : installedFolder(name, dirname(importer))
  if (!folder || isInNodeModules(`${folder}/`)) return undefined
  return attempt(() => toPosix(createRequire(importer).resolve(specifier))) ?? false
}

/** The files that a config's text names. `false` stands for one that cannot be found. */
function* filesNamedIn(text: string, file: string): Generator<string | undefined | false> {
  const beside = (path: string): string | undefined =>
    [path, path.replace(/js$/, 'ts')]
      .flatMap((stem) => ENDINGS.map((ending) => resolvePath(dirname(file), stem + ending)))
      .find(isFile)
  for (const [, specifier] of text.matchAll(IMPORT))
    yield specifier.startsWith('.') ? beside(specifier) : linkedFileOf(specifier, file)
  for (const path of new Set(Array.from(text.matchAll(QUOTED_PATH), ([, each]) => each))) {
    const named = path.startsWith('.') ? beside(path) : [resolvePath(dirname(file), path)].find(isFile)
    if (!named || APP_FILE.test(named) || statSync(named).size > MAX_BYTES) continue
    if (named.endsWith('.d.ts') || (SCRIPT.test(named) && !IS_PLUGIN.test(readFileSync(named, 'utf8')))) continue
    yield named
  }
}

/**
 * What configs are made from: their files, those that they import or name, and the variables that they mention.
 * `reloaded` are the files that are known to have been evaluated afresh, at `loadedAt`.
 */
export function configInputsOf(configs: string[], reloaded: string[] = [], loadedAt = Infinity): ConfigInputs {
  const files = new Set([...configs, ...reloaded])
  const digests: string[][] = []
  let text = ''
  let isUnsure = false
  for (const file of files) {
    const content = attempt(() => readFileSync(file, 'utf8'))
    const digest = content === undefined ? '' : digestOf(content)
    digests.push([file, digest])
    if (content === undefined) continue
    isUnsure ||= statSync(file).ctimeMs > loadedAt + 1
    const isScript = SCRIPT.test(file)
    if (!isScript && !configs.includes(file)) continue
    if (!firstDigests.has(file)) firstDigests.set(file, digest)
    isUnsure ||= isScript && !reloaded.includes(file) && firstDigests.get(file) !== digest
    text += `${content}\n`
    for (const named of filesNamedIn(content, file)) {
      if (named === false || files.size > MAX_FILES) isUnsure = true
      else if (named && !isInNodeModules(named)) files.add(named)
    }
  }
  const words = new Set(text.match(/\w+/g))
  const readsAny = READS_ANY_VARIABLE.test(text)
  const variables = Object.entries(process.env).filter(
    ([name]) => words.has(name) || (readsAny && !OF_THE_SHELL.test(name)),
  )
  const key = [digests, digestOf(JSON.stringify([variables.sort(), words.has('argv') && process.argv.slice(2)]))]
  return { key, text, isUnsure, isUnsteady: isUnsure || UNSTEADY.test(text) }
}

/** What a tool that searches upwards from a folder reads: the files of these names, and these fields of package.json. */
export function configsAround(folder: string, names: string[], fields: string[]): ConfigInputs {
  const folders = [...foldersUp(folder)]
  const inputs = configInputsOf(folders.flatMap((each) => names.map((name) => resolvePath(each, name))).filter(isFile))
  const stated = folders.flatMap((each) => {
    const manifest =
      isFile(`${each}/package.json`) && attempt(() => JSON.parse(readFileSync(`${each}/package.json`, 'utf8')))
    return fields.flatMap((field) => (manifest?.[field] ? [[each, field, manifest[field]]] : []))
  })
  const text = inputs.text + JSON.stringify(stated)
  const variables = Object.entries(process.env).filter(([name]) => /^(?:BROWSERSLIST|BABEL|AUTOPREFIXER)/.test(name))
  // Such a list of browsers changes with the calendar.
  const day = /\d\s+years?\b|maintained node/i.test(text + variables) && new Date().toDateString()
  return { ...inputs, key: [inputs.key, stated, digestOf(JSON.stringify(variables.sort())), day], text }
}

export const BROWSERSLIST_FILES = ['.browserslistrc', 'browserslist', 'browserslist-stats.json']
