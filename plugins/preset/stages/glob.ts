import { knownOptions } from '../../../shared/options/check.ts'
import { FILTER_RULES } from '../../../shared/options/feature.ts'
import { glob } from '../../glob/index.ts'
import type { Stage } from '../stage.ts'

export const globStage: Stage = ({ common, config }) => ({
  late: [glob({ ...common, dynamicImports: knownOptions(config.build.dynamicImportVarsOptions, FILTER_RULES) })],
})
