import type { Stage } from '../stage.ts'

export const streamsStage: Stage = () => ({})
