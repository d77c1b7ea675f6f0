import type { NextHandleFunction } from 'connect'
import cors from 'cors'
import type { CorsOptions } from '../../../shared/options/server.ts'

/** `true` lets every origin read. */
export const corsMiddleware = (options: true | CorsOptions): NextHandleFunction => cors(options === true ? {} : options)
