import type { Targets } from 'lightningcss'
import { problem } from '../../shared/utils/errors.ts'
import { listTargets, parseTarget, type Target } from '../../shared/utils/targets.ts'

/** A target such as `es2020` says nothing about CSS, so it means the first browsers that ran that edition. */
const EDITIONS: Record<number, string> = {
  2015: 'chrome51 edge15 firefox54 safari10',
  2016: 'chrome52 edge15 firefox54 safari10.1',
  2017: 'chrome58 edge15 firefox54 safari11',
  2018: 'chrome64 edge79 firefox78 safari12',
  2019: 'chrome73 edge79 firefox78 safari12.1',
  2020: 'chrome80 edge80 firefox80 safari14.1',
  2021: 'chrome85 edge85 firefox80 safari14.1',
  2022: 'chrome94 edge94 firefox93 safari16.4',
  2023: 'chrome110 edge110 firefox115 safari16.4',
  2024: 'chrome119 edge119 firefox145 safari17.4',
}
const [OLDEST, NEWEST] = [2015, 2024]

const BROWSERS: Record<string, keyof Targets> = {
  chrome: 'chrome',
  edge: 'edge',
  firefox: 'firefox',
  ie: 'ie',
  ios: 'ios_saf',
  opera: 'opera',
  safari: 'safari',
}
const WITHOUT_CSS = new Set(['node', 'deno', 'hermes', 'rhino'])

/** The browsers of a target, in esbuild's notation. */
export function browsersOf(target: Target | undefined): string[] {
  return listTargets(target).flatMap((name) => {
    const { engine, version } = parseTarget(name)
    if (WITHOUT_CSS.has(engine)) return []
    if (version[0] > 0 && engine === 'es') return EDITIONS[Math.min(Math.max(version[0], OLDEST), NEWEST)].split(' ')
    if (version[0] > 0 && Object.hasOwn(BROWSERS, engine)) return name
    throw problem({
      code: 'INVALID_TARGET',
      cause: `CSS cannot be lowered for the target "${name}".`,
      remedy: `Name an edition like "es2020", or one of ${Object.keys(BROWSERS).join(', ')} with its version.`,
    })
  })
}

/** Lightning CSS takes the oldest version of each browser, a byte a part. */
function toLightningTargets(browsers: string[], stated?: Targets): Targets {
  const targets: Targets = { ...stated }
  for (const { engine, version } of browsers.map(parseTarget)) {
    const [major, minor = 0] = version
    targets[BROWSERS[engine]] = Math.min(targets[BROWSERS[engine]] ?? Infinity, (major << 16) | (minor << 8))
  }
  return targets
}

/** `Features.LightDark`. It is lowered to variables that only a `color-scheme` in the same CSS sets, and not a page's. */
const LIGHT_DARK = 1 << 20

/** What Lightning CSS lowers: for the user's own `targets` and for the browsers of ours. */
export function loweringOptions(
  own: Record<string, any> = {},
  browsers: string[],
): { targets: Targets; exclude: number } {
  return {
    targets: toLightningTargets(browsers, own.targets),
    exclude: own.exclude ?? LIGHT_DARK & ~own.include,
  }
}
