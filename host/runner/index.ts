export {
  type EvaluatedModuleNode,
  EvaluatedModules,
  normalizeModuleId,
  type ResolvedResult,
} from './evaluated-modules.ts'
export {
  ESModulesEvaluator,
  ssrDynamicImportKey,
  ssrExportAllKey,
  ssrExportNameKey,
  ssrImportKey,
  ssrImportMetaKey,
  ssrModuleExportsKey,
  ssrRolldownRuntimeKey,
} from './evaluator.ts'
export { createDefaultImportMeta, createNodeImportMeta } from './import-meta.ts'
export { ModuleRunner } from './module-runner.ts'
export type {
  FetchFunction,
  FetchFunctionOptions,
  FetchResult,
  HMRLogger,
  InterceptorOptions,
  ModuleEvaluator,
  ModuleRunnerContext,
  ModuleRunnerHmr,
  ModuleRunnerImportMeta,
  ModuleRunnerOptions,
  ModuleRunnerTransport,
  ModuleRunnerTransportHandlers,
  SSRImportMetadata,
} from './types.ts'
export { createWebSocketModuleRunnerTransport } from './web-socket-transport.ts'
