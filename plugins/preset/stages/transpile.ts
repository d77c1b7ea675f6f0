import type { Stage } from '../stage.ts'

export const transpileStage: Stage = () => ({})
