import type { Stage } from '../stage.ts'

export const outputStage: Stage = () => ({})
