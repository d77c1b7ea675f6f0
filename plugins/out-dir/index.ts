import { inSlot } from '../../shared/contracts.ts'
import { defineFeature } from '../../shared/feature.ts'
import { Guard } from '../../shared/guard/guard.ts'
import type { Plugin } from '../../shared/types/index.ts'
import { writeAtomically } from './atomic-writes.ts'
import { outDirBuild } from './build.ts'
import { Journal } from './journal.ts'
import { stopLateOutputs } from './late-outputs.ts'
import { OUT_DIR_CONFIG, OUT_DIR_RULES, type OutDirOptions } from './options.ts'
import { rollBack } from './roll-back.ts'

/**
 * Keeps files from being half written, guards the output folder, removes what earlier builds left there once this one
 * has been written, and undoes the changes of a build that fails.
 */
export const outDir: (options: OutDirOptions) => Plugin[] = defineFeature({
  name: 'out-dir',
  forWorkers: false,
  rules: OUT_DIR_RULES,
  config: OUT_DIR_CONFIG,
  slot: 'last',
  build(options) {
    const guard = new Guard(options)
    const journal = new Journal()
    return [
      inSlot('first', stopLateOutputs()),
      inSlot('first', writeAtomically()),
      guard.plugin,
      ...outDirBuild(options, guard, journal),
      rollBack(options, guard, journal),
    ]
  },
  dev: () => [],
})
