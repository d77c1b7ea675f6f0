import type { Stage } from '../stage.ts'

export const jsonStage: Stage = () => ({})
