export { Compiler } from './compiler/compiler.ts'
export { fileUrlsPlugin } from './container/file-urls.ts'
export { createDepsOptimizer } from './deps/index.ts'
