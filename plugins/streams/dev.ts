import { CSS_ID, extensionPattern, FOREIGN_REQUEST, pathOf } from '../../shared/bundler/ids.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { applyEdits } from '../../shared/utils/edits.ts'
import { jsString } from '../../shared/utils/escape.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import type { StreamsOptions } from './options.ts'
import { insertFirst, runIfLacking, USES_STREAMS } from './polyfill.ts'

const POLYFILL_ID = '\0web:streams-polyfill.js'
const POLYFILL_FILTER = /web:streams-polyfill\.js$/

/** The dev adapter of `streams()`: each module that uses streams first imports one that installs them if need be. */
export function streamsDev(options: StreamsOptions): Plugin {
  if (options.consumer === 'server') return { name: 'web:streams' }
  const isHandled = createPathFilter(options)
  return {
    name: 'web:streams',
    resolveId: { filter: { id: POLYFILL_FILTER }, handler: () => POLYFILL_ID },
    load: { filter: { id: POLYFILL_FILTER }, handler: runIfLacking },
    transform: {
      filter: {
        id: { exclude: [POLYFILL_FILTER, FOREIGN_REQUEST, CSS_ID, extensionPattern(['json'])] },
        code: USES_STREAMS,
      },
      handler: (code, id) =>
        isHandled(pathOf(id)) ? applyEdits(code, [insertFirst(code, `import ${jsString(POLYFILL_ID)};`)]) : null,
    },
  }
}
