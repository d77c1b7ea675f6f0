import type { MinimalPluginContext } from 'rollup'

export const isRolldown = ({ meta }: Pick<MinimalPluginContext, 'meta'>): boolean => 'rolldownVersion' in meta
