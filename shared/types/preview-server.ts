import type { ResolvedConfig } from './resolved-config.ts'

export interface PreviewServer {
  config: ResolvedConfig
}
