import { defineFeature } from '../../shared/feature.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { outDirBuild, type OutDirOptions } from './build.ts'
import { writeThroughDrafts } from './drafts.ts'
import { Journal } from './journal.ts'
import { rollBack } from './roll-back.ts'

/**
 * Three plugins. The first keeps files from being half written. The second guards the output folder, and removes what
 * earlier builds left there once this one has been written. The third undoes the changes of a build that fails.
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
  build(options) {
    const journal = new Journal()
    return [writeThroughDrafts(), outDirBuild(options, journal), rollBack(options, journal)]
  },
  dev: () => [],
})
