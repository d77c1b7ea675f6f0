import { glob } from '../../glob/index.ts'
import type { Stage } from '../stage.ts'

export const globStage: Stage = ({ common, config }) => ({
  late: [glob({ ...common, dynamicImports: config.build.dynamicImportVarsOptions })],
})
