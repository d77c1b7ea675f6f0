import type { NextHandleFunction } from 'connect'
import type { CorsOptions } from '../../../shared/types/server-options.ts'
import { lazyRequire } from '../../../shared/utils/lazy.ts'

const cors = lazyRequire<typeof import('cors')>('cors')

/** `true` lets every origin read. */
export const corsMiddleware = (options: true | CorsOptions): NextHandleFunction =>
  cors()(options === true ? {} : options)
