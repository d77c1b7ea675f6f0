import { isOffered } from '../../shared/contracts.ts'
import type { EnvironmentConfig, Plugin } from '../../shared/types/index.ts'
import { needsFromVite } from '../../shared/vite/chunk-metadata.ts'

/** Vite's dev server fills in `%NAME%` for every page, but its build only for those that it builds itself. */
function pageVariables({ env }: EnvironmentConfig): Plugin {
  const fill = (whole: string, name: string): string => (Object.hasOwn(env, name) ? String(env[name]) : whole)
  return {
    name: 'web:vite-page-variables',
    transformIndexHtml: { order: 'pre', handler: (html) => html.replace(/%([A-Za-z_]\w*)%/g, fill) },
  }
}

/** What a page that `html()` builds still gets from Vite. */
export function pageSupport(config: EnvironmentConfig): Plugin[] {
  return [needsFromVite(), ...(isOffered(config.plugins, 'fillsPageVariables') ? [] : [pageVariables(config)])]
}
