import { streams } from '../../plugins/streams/index.ts'
import { toArray } from '../../shared/utils/objects.ts'
import type { Stage } from '../stage.ts'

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

export const streamsStage: Stage = ({ config, files }) => {
  if (!config.streams) return {}
  const inline = Boolean(config.build.lib) || toArray(config.build.target || []).some(lacksTopLevelAwait)
  return { late: [streams({ ...files, inline })] }
}
