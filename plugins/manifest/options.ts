import type { ConfigMapping } from '../../shared/bundler/config-mapping.ts'
import { FILE_RULES, type FileOptions } from '../../shared/files/options.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'

export interface ManifestOptions extends FileOptions {
  /** The manifest's name in the output folder, or `false` for none. Default: `'.vite/manifest.json'`. */
  fileName?: boolean | string
  /** Also write `.vite/ssr-manifest.json`, or the named file, which maps modules to files. Default: `false`. */
  ssrFileName?: boolean | string
  /** List the subresource integrity hash of each script and stylesheet. Default: `false`. */
  integrity?: boolean
}

export const MANIFEST_RULES: RulesFor<ManifestOptions> = {
  ...FILE_RULES,
  fileName: 'boolean|string',
  ssrFileName: 'boolean|string',
  integrity: 'boolean',
}

export const MANIFEST_CONFIG: ConfigMapping<ManifestOptions> = {
  options({ config, files }) {
    const { manifest: fileName, ssrManifest: ssrFileName, integrity } = config.build
    return Boolean(fileName || ssrFileName) && { ...files, fileName, ssrFileName, integrity }
  },
}
