/** Options that were written for the other bundler: translated where there is an equal, and else dropped with a warning. */
import type { GetManualChunk, InputOptions, ManualChunkMeta, OutputOptions } from 'rollup'
import type { Logger, UserConfig } from '../types/index.ts'
import { toArray } from '../utils/objects.ts'

interface Group {
  name: string | ((id: string, meta: ManualChunkMeta) => string | null | undefined)
  test?: string | RegExp | ((id: string) => unknown)
  priority?: number
}

type Options = Record<string, any>

/** These tune Rolldown's own optimizer and checks. Plugins set them unasked, so only the user's own get a warning. */
const TUNING = ['optimization', 'checks', 'platform', 'topLevelVar', 'polyfillRequire']
const GROUP_OPTIONS = ['name', 'debugName', 'test', 'priority']
const INPUT_ONLY = ['cwd', 'devtools', 'experimental', 'moduleTypes', 'resolve', 'transform', 'tsconfig']
const OUTPUT_ONLY = ['cleanDir', 'comments', 'keepNames', 'legalComments', 'minify', 'strictExecutionOrder']

const ROLLUP_ONLY = new Set(
  `cache experimentalCacheExpiry experimentalLogSideEffects fs jsx maxParallelFileOps moduleContext perf preserveSymlinks
  strictDeprecations amd compact experimentalMinChunkSize externalImportAssertions externalImportAttributes freeze
  importAttributesKey indent interop noConflict onlyExplicitManualChunks reexportProtoFromExternal sourcemapFile
  systemNullSetters validate`.split(/\s+/),
)

function warnAbout(names: string[], path: string, logger: Logger): void {
  for (const name of names) {
    logger.warnOnce(
      `The option "${path}${name}" has no effect on Rollup. Remove it, or set build.bundler to "rolldown".`,
    )
  }
}

function without(options: Options, unsupported: string[], path: string, logger: Logger): Options {
  warnAbout(
    unsupported.filter((name) => options[name] !== undefined),
    path,
    logger,
  )
  return Object.fromEntries(
    Object.entries(options).filter(([name]) => !unsupported.includes(name) && !TUNING.includes(name)),
  )
}

function chunksByGroup(groups: Group[]): GetManualChunk {
  const ranked = groups.toSorted((a, b) => (b.priority ?? 0) - (a.priority ?? 0))
  const takes = ({ test }: Group, id: string): unknown =>
    typeof test === 'function' ? test(id) : !test || id.search(test) >= 0
  return (id, meta) => {
    for (const group of ranked) {
      const name = takes(group, id) && (typeof group.name === 'function' ? group.name(id, meta) : group.name)
      if (name) return name as string
    }
    return undefined
  }
}

function splittingOptions(path: string, splitting: boolean | Options | undefined, logger: Logger): OutputOptions {
  if (typeof splitting !== 'object') return splitting === false ? { inlineDynamicImports: true } : {}
  const { groups = [], ...limits } = splitting
  warnAbout(Object.keys(limits), `${path}.`, logger)
  const others = groups.flatMap(Object.keys).filter((name: string) => !GROUP_OPTIONS.includes(name))
  warnAbout(others, `${path}.groups[].`, logger)
  return groups.length ? { manualChunks: chunksByGroup(groups) } : {}
}

/** Input options that may have been written for Rolldown, as Rollup takes them. */
export const inputForRollup = (options: InputOptions, logger: Logger, owner = 'build'): InputOptions =>
  without(options, INPUT_ONLY, `${owner}.rolldownOptions.`, logger)

/** Output options that may have been written for Rolldown, as Rollup takes them. */
export function outputForRollup(options: OutputOptions, logger: Logger, owner = 'build'): OutputOptions {
  const path = `${owner}.rolldownOptions.output.`
  const { codeSplitting, advancedChunks, postBanner, postFooter, ...rest } = without(options, OUTPUT_ONLY, path, logger)
  return {
    ...rest,
    ...(postBanner && { banner: joinAddons(postBanner, rest.banner) }),
    ...(postFooter && { footer: joinAddons(rest.footer, postFooter) }),
    ...splittingOptions(`${path}advancedChunks`, advancedChunks, logger),
    ...splittingOptions(`${path}codeSplitting`, codeSplitting, logger),
  }
}

/**
 * Input or output options without those that only Rollup has. Rolldown ignores them too, but calls them invalid, and
 * prints that past the logger.
 */
export function forRolldown<T extends object>(options: T, path: string, logger: Logger): T {
  for (const [name, value] of Object.entries(options)) {
    if (!ROLLUP_ONLY.has(name) || value === undefined) continue
    logger.warnOnce(
      `The option "${path}.${name}" has no effect on Rolldown. Remove it, or set build.bundler to "rollup".`,
    )
  }
  return Object.fromEntries(Object.entries(options).filter(([name]) => !ROLLUP_ONLY.has(name))) as T
}

/** Warns of the tuning options in the config as the user wrote it, if Rollup builds. */
export function warnOfTuning(
  { build, worker, environments }: UserConfig,
  bundler: string | undefined,
  logger: Logger,
): void {
  const owners = [
    ['build', build, bundler],
    ['worker', worker, bundler],
    ...Object.entries(environments ?? {}).map(
      ([name, own]) => [`environments.${name}.build`, own?.build, own?.build?.bundler ?? bundler] as const,
    ),
  ] as const
  const tuningIn = (options: Options): string[] => TUNING.filter((name) => options[name] !== undefined)
  for (const [owner, settings, ownBundler] of owners) {
    if (ownBundler === 'rolldown') continue
    for (const options of [settings?.rollupOptions ?? [], settings?.rolldownOptions ?? []].flat()) {
      warnAbout(tuningIn(options), `${owner}.rolldownOptions.`, logger)
      warnAbout(toArray(options.output).flatMap(tuningIn), `${owner}.rolldownOptions.output.`, logger)
    }
  }
}

function joinAddons(...given: OutputOptions['banner'][]): OutputOptions['banner'] {
  const addons = given.filter(Boolean)
  if (addons.every((addon) => typeof addon === 'string')) return addons.join('\n')
  return async (chunk) =>
    (await Promise.all(addons.map((addon) => (typeof addon === 'function' ? addon(chunk) : addon)))).join('\n')
}
