import type { IncomingMessage } from 'node:http'
import type { DevEnvironment } from '../types/dev-server.ts'
import type { ResolvedConfig } from '../types/resolved-config.ts'

export interface DevPageSource {
  /** With `render` it need not exist. */
  file: string
  /** Makes the page's text, if that is not the file's. */
  render?(): Promise<string>
}

/** What stands in for a file of the build: some code, or a redirect to its source. */
export type BuiltFileAnswer = { type: 'js' | 'css'; code: string } | { location: string }

/**
 * The pages of a config whose inputs are scripts. They are generated, or lie outside the root's top: in the public
 * folder, or with the output. A plugin offers this as `api.devSite(config)`. Without it, only the root has pages.
 */
export interface DevSite {
  /** The folder of the hand-written page, whose files are served as they are, unless that is the root or `publicDir`. */
  folder?: string
  /** The page at a decoded URL path, if it is not the root's file of that name. */
  findPage(path: string): DevPageSource | undefined
  /** Answers a request for a file that a build writes. The URL has no base. */
  answer(request: IncomingMessage, environment: DevEnvironment): Promise<BuiltFileAnswer | undefined>
}

export const devSiteOf = (config: ResolvedConfig): DevSite | undefined =>
  config.plugins.find((plugin) => plugin.api?.devSite)?.api.devSite(config)
