import type { FeatureOptions } from '../bundler/common-options.ts'
import { lazyRequire, once } from './lazy.ts'

export const pluginutils = lazyRequire<typeof import('@rollup/pluginutils')>('@rollup/pluginutils')

/** A test of file paths for a feature's `include` and `exclude`. Without patterns it passes all, virtual modules too. */
export function createPathFilter({
  include,
  exclude,
  root,
}: Pick<FeatureOptions, 'include' | 'exclude' | 'root'>): (path: string) => boolean {
  if (include == null && exclude == null) return () => true
  const matcher = once(() => pluginutils().createFilter(include, exclude, { resolve: root }))
  return (path) => (path.includes('\0') ? include == null : matcher()(path))
}
