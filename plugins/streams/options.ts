import type { ConfigMapping } from '../../shared/bundler/config-mapping.ts'
import { FILE_RULES, type FileOptions } from '../../shared/files/options.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'
import { toArray } from '../../shared/utils/objects.ts'

export interface StreamsOptions extends FileOptions {
  /** Put the polyfill into each chunk that uses streams, for targets without top-level await. Default: `false`. */
  inline?: boolean
}

export const STREAMS_RULES: RulesFor<StreamsOptions> = { ...FILE_RULES, inline: 'boolean' }

declare module '../../shared/types/config.ts' {
  interface UserConfig {
    /** Give pages and workers that use web streams a polyfill where the browser lacks them. Default: `false`. */
    streams?: boolean
  }
}

/** The first versions with top-level await. */
const TOP_LEVEL_AWAIT: Record<string, number> = {
  es: 2022,
  chrome: 89,
  edge: 89,
  firefox: 89,
  safari: 15,
  ios: 15,
  opera: 75,
}

function lacksTopLevelAwait(target: string): boolean {
  const [, name, version] = /^([a-z]+)([\d.]+)/i.exec(target) ?? []
  return target === 'modules' || Number.parseFloat(version) < TOP_LEVEL_AWAIT[name?.toLowerCase()]
}

export const STREAMS_CONFIG: ConfigMapping<StreamsOptions> = {
  rules: { streams: 'boolean' },
  options({ config: { build, streams }, files }) {
    if (!streams) return false
    return { ...files, inline: Boolean(build.lib) || toArray(build.target || []).some(lacksTopLevelAwait) }
  },
}
