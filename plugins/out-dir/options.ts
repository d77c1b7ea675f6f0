import type { ConfigMapping } from '../../shared/bundler/config-mapping.ts'
import type { GuardOptions } from '../../shared/guard/guard.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'
import { toArray } from '../../shared/utils/objects.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import type { EmptyingOptions } from './emptying.ts'

export interface OutDirOptions extends EmptyingOptions, Omit<GuardOptions, 'root'> {
  /** Whether the public folder's files are part of the output. */
  copiesPublicDir: boolean
  /** The output folders of other environments, which stay if they lie inside this one. */
  otherFolders: string[]
  /** How many outputs a build is expected to write. */
  outputs: number
  /** The config was written for a bundler that empties nothing. */
  isRollupConfig?: boolean
}

export const OUT_DIR_RULES: RulesFor<OutDirOptions> = {
  root: 'string',
  publicDir: 'string|false',
  copiesPublicDir: 'boolean',
  empty: 'boolean',
  otherFolders: 'array',
  outputs: 'number',
  isRollupConfig: 'boolean',
  configFile: 'string',
  configDependencies: 'array',
  configLoadedAt: 'number',
}

export const OUT_DIR_CONFIG: ConfigMapping<OutDirOptions> = {
  options({ config, files, configLoadedAt }) {
    const { build, root } = config
    if (!build.write) return false
    const formats = build.lib && !config.isScriptBuild ? (build.lib.formats?.length ?? 2) : 1
    return {
      root,
      publicDir: files.publicDir ?? false,
      copiesPublicDir: build.copyPublicDir,
      empty: build.emptyOutDir,
      otherFolders: Object.values(config.environments).map((other) => resolvePath(root, other.build.outDir)),
      isRollupConfig: config.isRollupConfig,
      configFile: config.configFile,
      configDependencies: config.configFileDependencies,
      configLoadedAt,
      outputs: Math.max(formats, toArray(build.rollupOptions.output).length),
    }
  },
}
