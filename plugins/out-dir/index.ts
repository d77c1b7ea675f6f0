import { defineFeature } from '../../shared/feature.ts'
import { Guard } from '../../shared/guard/guard.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { writeAtomically } from './atomic-writes.ts'
import { outDirBuild, type OutDirOptions } from './build.ts'
import { Journal } from './journal.ts'
import { stopLateOutputs } from './late-outputs.ts'
import { rollBack } from './roll-back.ts'

/**
 * Keeps files from being half written, guards the output folder, removes what earlier builds left there once this one
 * has been written, and undoes the changes of a build that fails. The first two plugins belong ahead of all others.
 */
export const outDir: (options: OutDirOptions) => Plugin[] = defineFeature<OutDirOptions, Plugin[]>({
  name: 'out-dir',
  forWorkers: false,
  rules: {
    root: 'string',
    publicDir: 'string|false',
    copiesPublicDir: 'boolean',
    empty: 'boolean',
    otherFolders: 'array',
    outputs: 'number',
    isRollupConfig: 'boolean',
    configFile: 'string',
    configDependencies: 'array',
    configLoadedAt: 'number',
  },
  build(options) {
    const guard = new Guard(options)
    const journal = new Journal()
    return [
      stopLateOutputs(),
      writeAtomically(),
      guard.plugin,
      ...outDirBuild(options, guard, journal),
      rollBack(options, guard, journal),
    ]
  },
  dev: () => [],
})
