import type { InlineConfig, PreviewServer } from '../../shared/types/index.ts'

export type { CorsOptions, HmrOptions, PreviewOptions, ProxyOptions } from '../../shared/types/server-options.ts'
export type { HttpServer, PreviewServer, ResolvedServerUrls } from '../../shared/types/index.ts'

/** Serves the last build, to try it before it is deployed. The server listens when the promise resolves. */
export const preview = async (inlineConfig: InlineConfig = {}): Promise<PreviewServer> =>
  (await import('./server.ts')).startPreview(inlineConfig)
