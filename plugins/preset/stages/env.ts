import type { Stage } from '../stage.ts'

export const envStage: Stage = () => ({})
