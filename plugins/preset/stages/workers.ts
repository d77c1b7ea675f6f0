import type { Stage } from '../stage.ts'

export const workersStage: Stage = () => ({})
