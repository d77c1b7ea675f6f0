import type { NextHandleFunction } from 'connect'
import { lazyRequire } from '../../../shared/lazy.ts'
import type { CorsOptions } from '../../../shared/options/server.ts'

const cors = lazyRequire<typeof import('cors')>('cors')

/** `true` lets every origin read. */
export const corsMiddleware = (options: true | CorsOptions): NextHandleFunction =>
  cors()(options === true ? {} : options)
