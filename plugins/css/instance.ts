import type { FeatureOptions } from '../../shared/bundler/common-options.ts'
import { hasParameter } from '../../shared/bundler/ids.ts'
import { offersOf } from '../../shared/contracts.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { isFile } from '../../shared/utils/paths.ts'
import { detailsOf, modulesOptions, type CssPluginOptions } from './options.ts'
import { APPLY_PARAMETER, namesLanguage, parseRequest, requestForFile, type StyleRequest } from './request.ts'

/**
 * One call of `css()`: which stylesheets it takes, and what its options make of them. A build may list several. Each
 * offers itself as `api.cssInstance`, so that they agree on one owner for every stylesheet, in any order.
 */
export interface Instance {
  options: CssPluginOptions
  includes(path: string): boolean
  /** Whether options make more of some imports than their names and queries say. */
  hasPatterns: boolean
  isModuleFile(path: string): boolean
  /** What a module id asks for, under these options. */
  requestOf(id: string): StyleRequest | undefined
}

declare module '../../shared/contracts.ts' {
  interface Contracts {
    /** Between instances of `css()`. */
    cssInstance: Instance
  }
}

export function createInstance(options: CssPluginOptions): Instance {
  const { root, modules, exportText } = options
  const filterOf = ({ include, exclude }: FeatureOptions): ((path: string) => boolean) =>
    createPathFilter({ include, exclude, root })
  const { include, exclude } = modulesOptions(options)
  const isScoped = modules === true || include || exclude ? filterOf({ include, exclude }) : undefined
  const isText = exportText ? filterOf(detailsOf(exportText)) : undefined
  const hasPatterns = Boolean(isScoped ?? isText)

  function requestOf(id: string): StyleRequest | undefined {
    const request = parseRequest(id)
    if (!request || !hasPatterns || (request.isModule && modules !== false)) return request
    const { path, query, use } = request
    // The markup of a page or a component uses the class names as they are written, and takes no export.
    if (use === 'url' || use === 'direct' || namesLanguage(query) || !isFile(path)) return request
    if (isScoped?.(path)) return { ...request, isModule: true }
    const isTextByOption = use === 'apply' && !hasParameter(query, APPLY_PARAMETER) && isText?.(path)
    return isTextByOption ? { ...request, use: 'text', isTextByOption } : request
  }

  return {
    options,
    includes: filterOf(options),
    hasPatterns,
    isModuleFile: (path) => requestForFile(path).isModule || Boolean(isScoped?.(path)),
    requestOf,
  }
}

/** The instances of a build. A host that lists stubs for our plugins leaves each instance to itself. */
export function instancesIn(plugins: readonly Plugin[], own: Instance): Instance[] {
  const instances = offersOf(plugins, 'cssInstance')
  return instances.includes(own) ? instances : [own]
}

/** The instance that handles a stylesheet. One that names it in `include` goes before one that takes all. */
export function ownerOf(instances: Instance[], path: string): Instance | undefined {
  const willing = instances.filter((instance) => instance.includes(path))
  return willing.find(({ options }) => options.include != null) ?? willing[0]
}
