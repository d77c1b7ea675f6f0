// What an environment loads in `init()`. The package's root exports the environment classes, and importing it must not
// load the compiler, the optimizer or the module runner.
export { layOutFeatures } from '../../preset/environments.ts'
export { createNodeImportMeta } from '../runner/import-meta.ts'
export { ModuleRunner } from '../runner/module-runner.ts'
export { Compiler } from './compiler/compiler.ts'
export { fileUrlsPlugin } from './container/emitted-files.ts'
export { facadesPlugin } from './imports/synthetic-exports.ts'
export { createDepsOptimizer } from './deps/index.ts'
