import type { Plugin } from '../../shared/types/plugin.ts'
import { polyfillHooks } from './polyfill.ts'

/** There are no chunks in dev, so the polyfill is an empty module. */
export const preloadDev = (): Plugin => ({ name: 'web:preload', ...polyfillHooks('') })
