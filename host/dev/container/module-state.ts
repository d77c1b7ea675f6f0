import type { Observation } from '../../../shared/bundler/observations.ts'
import type { Plugin } from '../../../shared/types/plugin.ts'
import type { MapChain } from './source-maps.ts'

/** What the container knows of a module while it goes through the `load` and `transform` hooks. */
export interface ModuleState {
  id: string
  /** The language of the code, in Rolldown's terms. Plugins that are written for Rolldown filter by it. */
  moduleType: string
  /** What the hooks have passed to `this.addWatchFile`. */
  watchFiles: Set<string>
  observations: Observation[]
  /** Numbers the calls of `this.emitFile`, so that a file keeps its name when the module is compiled again. */
  emitCount: number
  /** The plugin whose `load` hook gave the code. */
  loadedBy?: Plugin
  code?: string
  maps?: MapChain
}

/** The state once the module is loaded. Each `transform` hook replaces `code` and adds to `maps`. */
export type TransformState = ModuleState & { code: string; maps: MapChain }

export const createModuleState = (id: string): ModuleState => ({
  id,
  moduleType: /\.[cm]?([jt]sx?|json|css)(?:$|\?)/.exec(id)?.[1] ?? 'js',
  watchFiles: new Set(),
  observations: [],
  emitCount: 0,
})
