// These files add members to each other's interfaces, so the types of an entry of the package load them together.
export type * from './builder.ts'
export type * from './config.ts'
export type * from './dev-server.ts'
export type * from './environment.ts'
export type * from './html.ts'
export type * from './plugin.ts'
export type * from './preview-server.ts'
export type * from './resolved-config.ts'
