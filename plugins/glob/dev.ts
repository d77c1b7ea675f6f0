import { trackGlobsInDev } from '../../shared/files/glob-tracking.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import type { GlobOptions } from './options.ts'
import { globPlugin } from './transform.ts'

/** The dev adapter: a file that comes or goes is a hot update of the modules that list it. */
export const globDev = (options: GlobOptions = {}): Plugin => globPlugin(options, trackGlobsInDev())
