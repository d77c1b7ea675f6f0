import { trackGlobsInBuild } from '../../shared/files/glob-tracking.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { GlobOptions } from './options.ts'
import { globPlugin } from './transform.ts'

export const globBuild = (options: GlobOptions): Plugin => globPlugin(options, trackGlobsInBuild())
