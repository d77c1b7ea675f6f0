import { isUtf8 } from 'node:buffer'
import { readdirSync, readFileSync } from 'node:fs'
import { basename, dirname, isAbsolute, resolve } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import type { RollupError } from 'rollup'
import { pathOf } from '../bundler/ids.ts'
import { didYouMean } from '../utils/check-options.ts'
import { attempt, displayPath, problem, type Problem } from '../utils/errors.ts'
import { escapeRegExp } from '../utils/escape.ts'
import { isFile, isInNodeModules, toPosix } from '../utils/paths.ts'
import { readScript } from '../utils/text.ts'
import { createAliasMatcher } from './alias.ts'
import type { Resolver } from './resolver.ts'
import { BARE_SPECIFIER, isRelative, packageNameOf, possibleSplitsOf } from './specifiers.ts'

type Place = Pick<Problem, 'file' | 'source' | 'at'>

/** Where a file imports a specifier. It reads the file again, since compiled code has other positions. */
function placeOf(
  specifier: string,
  importer: string | undefined,
  before = '(?:from|import|require)\\s*\\(?\\s*',
): Place {
  if (!importer || !isFile(pathOf(importer))) return { file: importer }
  const source = readScript(pathOf(importer))
  const quoted = `['"\`]${escapeRegExp(specifier)}['"\`]`
  const match = new RegExp(`(${before})${quoted}`).exec(source) ?? new RegExp(`()${quoted}`).exec(source)
  return { file: importer, source, at: match ? match.index + match[1].length : undefined }
}

function similarFile(path: string): string {
  const names = attempt(() => readdirSync(dirname(path))) ?? []
  return didYouMean(basename(path), [...names, ...names.map((name) => name.replace(/\.\w+$/, ''))])
}

function brokenManifest(reason: string): string {
  const file = /path: "((?:[^"\\]|\\.)*)"/.exec(reason)?.[1].replace(/\\(.)/g, '$1')
  if (!file || !isFile(file)) return 'A package.json on the way to it is not valid JSON in UTF-8. Correct it.'
  const otherwise = isInNodeModules(toPosix(file)) ? ', or install the package again' : ''
  return isUtf8(readFileSync(file))
    ? `The file ${displayPath(file)} is not valid JSON. Correct it${otherwise}.`
    : `The file ${displayPath(file)} is in another encoding than UTF-8, such as UTF-16. Save it as UTF-8${otherwise}.`
}

/** Rolldown reads scripts itself, and only as UTF-8. */
export function undecodableScript({ code, message }: RollupError): Error | undefined {
  const file =
    code === 'UNLOADABLE_DEPENDENCY' &&
    /valid UTF-8/.test(message) &&
    /Could not load (.+)/.exec(stripVTControlCharacters(message))?.[1]
  if (!file) return undefined
  return problem({
    code: 'TEXT_ENCODING',
    file: resolve(file),
    cause: 'The file is in another encoding than UTF-8, such as UTF-16, and Rolldown reads only UTF-8.',
    remedy: 'Save the file as UTF-8.',
  })
}

function remedyFor(source: string, importer: string | undefined, resolver: Resolver): string {
  const { root, alias, conditions } = resolver.settings
  const aliased = createAliasMatcher(alias)(source)
  if (aliased)
    return `An alias turns it into "${aliased.replaced}", which is not there. Correct the import or the alias.`
  const [[path]] = possibleSplitsOf(source)
  const reason = resolver.explain(path, importer) ?? ''
  if (/^JSONError|UTF-8/i.test(reason)) return brokenManifest(reason)
  if (isRelative(path) || isAbsolute(path)) {
    const folder = isRelative(path) && importer ? dirname(pathOf(importer)) : root
    return similarFile(resolve(folder, `./${path}`)) || 'Create the file, or correct the path.'
  }
  if (path.startsWith('#')) return 'Add it to "imports" in package.json, or to `resolve.alias`.'
  if (!BARE_SPECIFIER.test(path)) return 'Add the plugin that provides it, or list it in `external`.'
  if (/^[@~$]\//.test(path)) return 'Add its prefix to `resolve.alias`, or to "paths" in tsconfig.json.'
  const name = packageNameOf(path)
  if (/not (?:exported|defined)/.test(reason)) {
    return `The "exports" of "${name}" do not offer it under the conditions ${conditions.join(', ')}. Import a path that they list.`
  }
  if (resolver.resolve(`${name}/package.json`, importer, { inline: true })) {
    return `The package "${name}" is installed, but has no such file. Correct the path, or build the package.`
  }
  return `Install it (npm install ${name}), or list it in \`external\` if it is there at run time.`
}

export const unresolvedImport = (source: string, importer: string | undefined, resolver: Resolver): Error =>
  problem({
    code: 'UNRESOLVED_IMPORT',
    cause: `Cannot find "${source}".`,
    remedy: remedyFor(source, importer, resolver),
    ...placeOf(source, importer),
  })

/** `others` are the further built-ins that the importer's package uses. */
export const missingBuiltin = (source: string, importer: string | undefined, others: string[] = []): Error =>
  problem({
    code: 'NODE_BUILTIN',
    cause:
      `"${source}" is built into Node, and browsers do not have it.` +
      (others.length ? ` The package also imports ${others.join(', ')}.` : ''),
    remedy:
      "Keep this code on the server, or point `resolve.alias` at a replacement for browsers. A program for Node needs platform: 'node'.",
    ...placeOf(source, importer),
  })
