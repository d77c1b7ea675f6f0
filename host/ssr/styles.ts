import { styleMetaOf } from '../../shared/contracts.ts'
import type { DevEnvironment, EnvironmentModuleNode } from '../../shared/types/dev-server.ts'
import { escapeHtml } from '../../shared/utils/escape.ts'
import { toArray } from '../../shared/utils/objects.ts'

/** The modules below the entries in the order in which they run, and then those that `import()` has loaded. */
async function modulesBelow(
  environment: DevEnvironment,
  entries: EnvironmentModuleNode[],
  followsLazy: boolean,
): Promise<EnvironmentModuleNode[]> {
  const roots = new Set(entries)
  const seen = new Set<EnvironmentModuleNode>()
  const ordered: EnvironmentModuleNode[] = []

  async function visit(node: EnvironmentModuleNode): Promise<void> {
    if (seen.has(node)) return
    seen.add(node)
    for (const { module, syntax } of (await environment.compileModule(node)).imports) {
      if (module && syntax.type !== 'dynamic') await visit(module)
      else if (module?.compiled && followsLazy) roots.add(module)
    }
    ordered.push(node)
  }
  for (const root of roots) await visit(root)
  return ordered
}

/** In CSS `\/` is a slash, and in HTML it keeps the element open. */
const asStyleText = (css: string): string => css.replace(/<\/(?=style)/gi, '<\\/')

/** The `<style>` elements for what these modules import. The page's client takes them over by their ids. */
export async function renderStyles(
  environment: DevEnvironment,
  urls: string | string[],
  followsLazy: boolean,
): Promise<string> {
  // With `styleTarget`, the page's own code decides where styles go, and that may be a shadow root.
  if (environment.config.css.styleTarget) return ''
  const entries = await Promise.all(
    toArray(urls).map(async (url) => {
      await environment.transformRequest(url)
      return environment.moduleGraph.ensureEntryFromUrl(url)
    }),
  )
  const { cspNonce } = environment.config.html ?? {}
  const nonce = cspNonce ? ` nonce="${escapeHtml(cspNonce)}"` : ''
  return (await modulesBelow(environment, entries, followsLazy))
    .flatMap(({ id, info }) => {
      const style = styleMetaOf(info ?? null)
      if (style?.use !== 'apply') return []
      return `<style type="text/css" data-vite-dev-id="${escapeHtml(id!)}"${nonce}>${asStyleText(style.css)}</style>`
    })
    .join('')
}
