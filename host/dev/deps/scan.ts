import { setImmediate as nextTurn } from 'node:timers/promises'
import { parameterPattern, SCRIPT_ID, splitId } from '../../../shared/bundler/ids.ts'
import { globFiles, splitGlob, type FileGlob } from '../../../shared/files/glob.ts'
import { findPages, PAGE_FILE } from '../../../shared/html/pages.ts'
import { Tsconfigs } from '../../../shared/resolver/tsconfigs.ts'
import { toArray } from '../../../shared/utils/objects.ts'
import { isFile, isInNodeModules, isInside, resolvePath } from '../../../shared/utils/paths.ts'
import { mayNamePackage, packageOfFile, type Project } from './project.ts'
import { COMPONENT_FILE, referencesOf } from './scan-source.ts'

/** How long the scan may keep the server from answering. */
const SLICE_MS = 10

const NOT_CODE = parameterPattern('raw', 'url', 'bytes')
const WORKER = parameterPattern('worker', 'sharedworker')
const RELATIVE_ASSET = /^\..*\.(?:css|s[ac]ss|less|json|svg|png|jpe?g|webp)$/

function filesOf(project: Project, patterns: string[], importer?: string): string[] {
  const globsOf = (pattern: string): FileGlob[] => {
    const { prefix, rest } = splitGlob(pattern)
    const isPlain = !importer || !prefix
    const folder = isPlain
      ? resolvePath(project.config.root, prefix)
      : project.resolve(`${prefix}*`, importer)?.id.slice(0, -2)
    return folder ? [{ folder, pattern: rest }] : []
  }
  return globFiles({
    include: patterns.filter((pattern) => !pattern.startsWith('!')).flatMap(globsOf),
    exclude: patterns.filter((pattern) => pattern.startsWith('!')).flatMap((pattern) => globsOf(pattern.slice(1))),
  })
}

function entriesOf(project: Project): string[] {
  const { root, build, input, consumer, publicDir, html } = project.config
  const { entries } = project.options
  if (entries) {
    // A path is taken as it is, though its folders may look like a glob.
    const files = toArray(entries).map((entry) => resolvePath(root, entry))
    return [
      ...files.filter(isFile),
      ...filesOf(
        project,
        toArray(entries).filter((_, index) => !isFile(files[index])),
      ),
    ]
  }
  const stated =
    (consumer === 'server' && typeof build.ssr === 'string' && build.ssr) || build.rollupOptions.input || input
  const inputs = typeof stated === 'string' ? [stated] : Object.values(stated ?? {})
  const named = inputs.flatMap((entry) => project.resolver.resolve(entry)?.id ?? [])
  if (consumer === 'server') return named
  if (inputs.length) return [...named, ...findPages(html?.pages, root).values()]
  const skipped = [resolvePath(root, build.outDir), publicDir].filter((folder) => folder && !isInside(folder, root))
  return filesOf(project, ['**/*.{html,htm}', '!**/{__tests__,coverage}/**']).filter(
    (file) => !skipped.some((folder) => isInside(folder, file)),
  )
}

/** Compiling JSX adds this import. */
function jsxRuntimeOf({ config }: Project, file: string): string {
  const { esbuild, oxc } = config as Record<string, any>
  const source = oxc?.jsx?.importSource ?? esbuild?.jsxImportSource ?? new Tsconfigs().optionsFor(file).jsxImportSource
  return `${source ?? 'react'}/${config.isProduction ? 'jsx-runtime' : 'jsx-dev-runtime'}`
}

/**
 * Follows the imports of the project's source and reports each dependency. Faults are left for the server to report.
 */
export async function scanProject(
  project: Project,
  report: (specifier: string, file: string) => void,
  signal: AbortSignal,
): Promise<void> {
  const files = new Set(entriesOf(project))
  let hasJsx = false

  // An excluded package is served as source, so the page will ask for what it imports.
  const isExcluded = (file: string): boolean => Boolean(project.options.exclude?.includes(packageOfFile(file)!))

  function follow(specifier: string, importer: string): void {
    const target = RELATIVE_ASSET.test(specifier) ? undefined : project.resolve(specifier, importer)
    if (!target || target.external || target.id.startsWith('\0')) return
    const { path, query } = splitId(target.id)
    if (mayNamePackage(specifier) && project.isDependency(specifier, target)) report(specifier, path)
    else if (isInNodeModules(path) && !isInNodeModules(project.config.root) && !isExcluded(path)) return
    else if (!NOT_CODE.test(query) || WORKER.test(query)) files.add(path)
  }

  async function visit(file: string): Promise<void> {
    const { specifiers, globs } = await referencesOf(file)
    for (const specifier of specifiers) follow(specifier, file)
    for (const patterns of globs) for (const match of filesOf(project, patterns, file)) files.add(match)
    if (hasJsx || !/\.[jt]sx$/.test(file)) return
    hasJsx = true
    follow(jsxRuntimeOf(project, file), file)
  }

  let sliceStart = performance.now()
  for (const file of files) {
    if (signal.aborted) return
    if (SCRIPT_ID.test(file) || PAGE_FILE.test(file) || COMPONENT_FILE.test(file)) await visit(file).catch(() => {})
    if (performance.now() - sliceStart < SLICE_MS) continue
    await nextTurn()
    sliceStart = performance.now()
  }
}
