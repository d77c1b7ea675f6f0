import { SCRIPT_ID } from '../../shared/bundler/ids.ts'
import type { Resolver } from '../../shared/resolver/resolver.ts'

/**
 * The files of the imports that nearly every module of an app has: a deduped framework and its JSX runtime. Each leads
 * to one file from anywhere, so Rolldown can be told in advance, and need not call into JavaScript for them.
 */
export function fixedImports(resolver: Resolver): [specifier: string, file: string][] {
  const { dedupe, consumer, tsconfigPaths, root } = resolver.settings
  // Rolldown always puts a tsconfig's `paths` first.
  if (consumer !== 'client' || !tsconfigPaths) return []
  const specifiers = dedupe.flatMap((name) => [name, `${name}/jsx-runtime`])
  return specifiers.flatMap((specifier) => {
    const [found, ...others] = [`${root}/index.js`, `${root}/node_modules/index.js`].flatMap((importer) =>
      [false, true].map((isRequire) => resolver.resolve(specifier, importer, { isRequire })),
    )
    const isScript = found?.manifest && !found.external && SCRIPT_ID.test(found.id) && !/[?#]/.test(found.id)
    return isScript && others.every((other) => other?.id === found.id) ? [[specifier, found.id] as const] : []
  })
}
