import type { RulesFor } from '../../shared/options/check.ts'
import { HTTP_RULES } from '../../shared/options/server-rules.ts'
import type { HttpOptions } from '../../shared/options/server.ts'

export interface ServeOptions extends HttpOptions {
  /** A folder of files to serve beside the build's, or `false` for none. Default: the preset's, else `public`. */
  publicDir?: string | false
}

export const SERVE_RULES: RulesFor<ServeOptions> = { ...HTTP_RULES, publicDir: 'string|false' }
