import { wasm } from '../../plugins/wasm/index.ts'
import type { Stage } from '../stage.ts'

export const wasmStage: Stage = ({ files }) => ({ early: [wasm(files)] })
