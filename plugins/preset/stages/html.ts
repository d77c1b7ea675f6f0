import type { Stage } from '../stage.ts'

export const htmlStage: Stage = () => ({})
