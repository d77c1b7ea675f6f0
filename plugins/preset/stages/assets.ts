import type { Stage } from '../stage.ts'

export const assetsStage: Stage = () => ({})

/** The resolved config's `assetsInclude`. */
export const assetTest =
  (_patterns: (string | RegExp)[], _root: string): ((file: string) => boolean) =>
  () =>
    false
