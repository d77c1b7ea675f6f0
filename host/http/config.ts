import type { ResolvedConfig } from '../../shared/types/resolved-config.ts'

/** The part of the resolved config that the HTTP layer reads. `serve()` makes one itself where there is no preset. */
export type HttpConfig = Pick<ResolvedConfig, 'root' | 'base' | 'server' | 'logger' | 'webSocketToken'>
