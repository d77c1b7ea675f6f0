import type { Stage } from '../stage.ts'

export const wasmStage: Stage = () => ({})
