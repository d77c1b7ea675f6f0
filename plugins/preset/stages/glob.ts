import type { Stage } from '../stage.ts'

export const globStage: Stage = () => ({})
