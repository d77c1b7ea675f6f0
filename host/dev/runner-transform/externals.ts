import { isBuiltin } from 'node:module'
import { isAbsolute } from 'node:path'
import { pathToFileURL } from 'node:url'
import { createLocator, type Locator } from '../../../shared/resolver/locator.ts'
import { matchesAny, resolveSettings } from '../../../shared/resolver/settings.ts'
import type { DevEnvironment } from '../../../shared/types/dev-server.ts'
import { problem } from '../../../shared/utils/errors.ts'
import { memoize } from '../../../shared/utils/lazy.ts'
import type { ExternalFetchResult } from '../../runner/types.ts'

/** Finds packages as the runtime would, without the bundler's conditions and main fields. */
const locatorOf = memoize((environment: DevEnvironment): Locator => {
  const { resolve, root } = environment.config
  const asRuntime = { conditions: resolve.externalConditions, mainFields: [], extensions: ['.js', '.json', '.node'] }
  return createLocator(resolveSettings({ ...resolve, ...asRuntime, root, consumer: 'server' }))
}, new WeakMap())

export const missingPackage = (specifier: string, importer: string): Error =>
  problem({
    code: 'ERR_MODULE_NOT_FOUND',
    cause: `Cannot find "${specifier}".`,
    remedy: 'Install it, or correct the name.',
    file: importer,
  })

/** A package goes by its file's URL: the runner's own `import()` would look for it from the wrong folder. */
export function externalResult(environment: DevEnvironment, specifier: string, importer?: string): ExternalFetchResult {
  const { resolve, root } = environment.config
  if (isBuiltin(specifier) || matchesAny(resolve.builtins, specifier))
    return { externalize: specifier, type: 'builtin' }
  if (/^[a-z][a-z\d+.-]+:/i.test(specifier)) {
    return { externalize: specifier, type: /^https?:/i.test(specifier) ? 'network' : 'module' }
  }
  const locator = locatorOf(environment)
  const importers = importer && isAbsolute(importer) ? [importer, `${root}/_`] : [`${root}/_`]
  const file = importers.map((from) => locator.locate(specifier, from)?.file).find(Boolean)
  if (file) return { externalize: pathToFileURL(file).href, type: file.endsWith('.cjs') ? 'commonjs' : 'module' }
  locator.forget()
  throw problem({
    code: 'ERR_MODULE_NOT_FOUND',
    cause: `Cannot find the external module "${specifier}".`,
    remedy: 'Install it, or take it out of `external`.',
    file: importer,
  })
}
