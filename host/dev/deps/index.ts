import type { DepsOptimizer, DevEnvironment } from '../../../shared/types/dev-server.ts'

/** Serves dependencies as source. */
export const createDepsOptimizer = (_environment: DevEnvironment): DepsOptimizer => ({
  plugins: [],
  async init() {},
  async close() {},
  isOptimizedDepFile: () => false,
  isOptimizedDepUrl: () => false,
})
