import { dirname, isAbsolute, parse } from 'node:path'
import { pathOf } from '../../shared/bundler/ids.ts'
import { globFiles, resolveFolder, splitGlob, type FileGlob, type GlobSearch } from '../../shared/files/glob.ts'
import { parseArguments } from '../../shared/syntax/parse.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { dotRelative, isInside, relativePath, resolvePath } from '../../shared/utils/paths.ts'
import { readCall, type GlobCall } from './call.ts'
import { problemAt, specifierFor, type Expansion, type Site } from './site.ts'

/** From `import.meta` to the `(` of the call, past any type arguments. */
const CALLEE = /import\s*\.\s*meta\s*\.\s*glob\s*(?:<[^]*?>\s*)?\(/y

const isRelative = (pattern: string): boolean => /^\.\.?\//.test(pattern)

/** The folder that relative patterns and keys start from. */
function homeOf({ id, root }: Site, { base }: GlobCall): string | undefined {
  if (base?.startsWith('/')) return resolvePath(root, `.${base}`)
  return isAbsolute(id) ? resolvePath(dirname(pathOf(id)), base ?? '.') : undefined
}

/** Where a pattern's folder may end. An alias such as `@[shop]` only looks like a pattern, so later slashes count too. */
function* splitsOf(pattern: string): Generator<ReturnType<typeof splitGlob>> {
  yield splitGlob(pattern)
  for (const { index } of pattern.split('*')[0].matchAll(/\//g)) {
    const { prefix, rest } = splitGlob(pattern.slice(index + 1))
    yield { prefix: pattern.slice(0, index + 1) + prefix, rest }
  }
}

async function searchFor(site: Site, call: GlobCall, start: number): Promise<GlobSearch> {
  const home = homeOf(site, call)

  async function anchor(pattern: string, anywhere: string): Promise<FileGlob> {
    if (pattern.startsWith('**')) return { folder: anywhere, pattern }
    for (const { prefix, rest } of splitsOf(pattern)) {
      const folder = isRelative(prefix)
        ? home && resolvePath(home, prefix)
        : prefix && (await resolveFolder(site.context, prefix, site.id, site.root))
      // Parentheses that are left have no `|`, and so are part of a name.
      if (folder) return { folder, pattern: rest.replace(/(?<![\\!+@*?])\(([^()|]*)\)/g, '\\($1\\)') }
    }
    const remedy = home
      ? 'Start it with "./", "../", "/" or an alias.'
      : 'A virtual module has no folder: start it with "/" or an alias.'
    throw problemAt(site, start, 'GLOB_PATTERN', `The pattern "${pattern}" starts in no folder.`, remedy)
  }

  const wanted = call.patterns.filter((pattern) => !pattern.startsWith('!'))
  const negated = call.patterns.filter((pattern) => pattern.startsWith('!'))
  return {
    include: await Promise.all(wanted.map((pattern) => anchor(pattern, site.root))),
    exclude: await Promise.all(negated.map((pattern) => anchor(pattern.slice(1), parse(site.root).root))),
    exhaustive: call.exhaustive,
    caseSensitive: call.caseSensitive,
  }
}

function keyMaker(site: Site, call: GlobCall): (file: string) => string {
  const home = homeOf(site, call)
  if (home && (call.base || call.patterns.every((pattern) => /^[.!]/.test(pattern))))
    return (file) => dotRelative(home, file)
  return (file) => (isInside(site.root, file) ? '/' : '') + relativePath(site.root, file)
}

/** Expands the call whose `import.meta` is at `start`, if it is one of `import.meta.glob`. */
export async function expandImportGlob(site: Site, start: number): Promise<Expansion | undefined> {
  const { code } = site
  CALLEE.lastIndex = start
  const parsed = CALLEE.test(code) && parseArguments(site.context, code, CALLEE.lastIndex - 1)
  if (!parsed) return undefined

  const call = readCall(site, parsed.args, start)
  const search = await searchFor(site, call, start)
  const keyOf = keyMaker(site, call)
  const name = call.import && call.import !== '*' ? jsString(call.import) : undefined
  const needsOnlyKeys =
    /\bObject\.keys\(\s*$/.test(code.slice(Math.max(0, start - 40), start)) &&
    /^\s*\)/.test(code.slice(parsed.end, parsed.end + 40))
  let imports = ''

  function valueOf(file: string, index: number): string {
    const specifier = jsString(specifierFor(site, file) + call.query)
    if (!call.eager) return needsOnlyKeys ? '0' : `() => import(${specifier})${name ? `.then((m) => m[${name}])` : ''}`
    const local = `__glob_${start}_${index}`
    imports += `import ${name ? `{ ${name.replace(/^"([a-z_$][\w$]*)"$/i, '$1')} as ${local} }` : `* as ${local}`} from ${specifier};`
    return local
  }

  const files = globFiles(search).filter((file) => call.query || file !== pathOf(site.id))
  const members = files.map((file, index) => `${jsString(keyOf(file))}: ${valueOf(file, index)}`)
  // A bare `{` could be read as a block, and a `(` as a call of the line before.
  return {
    edit: { start, end: parsed.end, text: `/* @__PURE__ */ Object.assign({${members.join(', ')}})` },
    search,
    imports,
  }
}
