import type { ConfigMapping } from '../../shared/bundler/config-mapping.ts'
import type { RulesFor } from '../../shared/utils/check-options.ts'

export interface LicenseOptions {
  root: string
  /** A name that ends in `.json` gives data in place of Markdown. Default: `'.vite/license.md'`. */
  fileName?: string
}

export const LICENSE_RULES: RulesFor<LicenseOptions> = { root: 'string', fileName: 'string' }

export const LICENSE_CONFIG: ConfigMapping<LicenseOptions> = {
  options({ config: { build, root } }) {
    return build.license && { root, fileName: build.license === true ? undefined : build.license.fileName }
  },
}
