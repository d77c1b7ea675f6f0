import init from './escape.wasm?init'

export const LIMIT = 99

/** How many steps a point takes to escape. `x` and `y` run from 0 to 1 across the picture. */
export type Steps = (x: number, y: number) => number

export async function loadSteps(): Promise<Steps> {
  const { exports } = await init()
  const steps = exports.steps as (real: number, imaginary: number, limit: number) => number
  return (x, y) => steps(x * 3 - 2.25, y * 3 - 1.5, LIMIT)
}
