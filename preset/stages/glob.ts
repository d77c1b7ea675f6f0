import { glob } from '../../plugins/glob/index.ts'
import { FILTER_RULES } from '../../shared/bundler/common-options.ts'
import { knownOptions } from '../../shared/utils/check-options.ts'
import type { Stage } from '../stage.ts'

export const globStage: Stage = ({ common, config }) => ({
  late: [glob({ ...common, dynamicImports: knownOptions(config.build.dynamicImportVarsOptions, FILTER_RULES) })],
})
