import type { FeatureOptions } from '../../shared/bundler/common-options.ts'
import type { Plugin, UserConfig } from '../../shared/types/index.ts'

export interface ReactOptions extends FeatureOptions {
  /** The package that JSX imports its runtime from. Default: as the tsconfig says, else `'react'`. */
  jsxImportSource?: string
  /** `'classic'` compiles JSX to `React.createElement`. Default: as the tsconfig says, else `'automatic'`. */
  jsxRuntime?: 'automatic' | 'classic'
}

/** `transpile` compiles the JSX, and marks components for refreshing in the same pass. This tells it how. */
export function reactBuild({ jsxImportSource, jsxRuntime, include, exclude }: ReactOptions): Plugin {
  return {
    name: 'web:react',
    config({ server }, { command }): UserConfig {
      const refresh = command === 'serve' && server?.hmr !== false && process.env.NODE_ENV !== 'production'
      const jsx = { importSource: jsxImportSource, runtime: jsxRuntime, refresh }
      return {
        resolve: { dedupe: ['react', 'react-dom'] },
        ...((refresh || jsxImportSource || jsxRuntime) && {
          oxc: { jsx, jsxRefreshInclude: include, jsxRefreshExclude: exclude },
        }),
        ...(jsxRuntime !== 'classic' && {
          optimizeDeps: { include: [`${jsxImportSource ?? 'react'}/jsx-dev-runtime`] },
        }),
      }
    },
  }
}
