import { defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { outDirBuild, type OutDirOptions } from './build.ts'
import { writeThroughDrafts } from './drafts.ts'

/**
 * Two plugins. The first keeps files from being half written. The second guards the output folder, and removes what
 * earlier builds left there once this one has been written.
 */
export const outDir: (options: OutDirOptions) => Plugin[] = defineFeature<OutDirOptions, Plugin[]>({
  name: 'out-dir',
  rules: {
    root: 'string',
    publicDir: 'string|false',
    copiesPublicDir: 'boolean',
    empty: 'boolean',
    otherFolders: 'array',
    outputs: 'number',
  },
  build: (options) => [writeThroughDrafts(), outDirBuild(options)],
  dev: () => [],
})
