import type { Stage } from '../stage.ts'

export const cssStage: Stage = () => ({})
