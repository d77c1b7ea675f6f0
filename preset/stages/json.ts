import { json } from '../../plugins/json/index.ts'
import type { Stage } from '../stage.ts'

export const jsonStage: Stage = ({
  common,
  config: {
    json: { namedExports, stringify },
  },
}) => ({ early: [json({ ...common, namedExports, stringify })] })
