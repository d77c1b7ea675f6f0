import { chunkNeeds } from '../../shared/chunk-needs.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import { createPathFilter } from '../../shared/filter.ts'
import type { FileOptions } from '../../shared/options/files.ts'
import { resolvePath } from '../../shared/paths.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { describeBundle, type Described } from './entries.ts'
import { describeModules } from './modules.ts'

export interface ManifestOptions extends FileOptions {
  /** The manifest's name in the output folder, or `false` for none. Default: `'.vite/manifest.json'`. */
  fileName?: boolean | string
  /** Also write `.vite/ssr-manifest.json`, or the named file, which maps modules to files. Default: `false`. */
  ssrFileName?: boolean | string
  /** List the subresource integrity hash of each script and stylesheet. Default: `false`. */
  integrity?: boolean
}

export function manifestBuild(options: ManifestOptions): Plugin {
  const { fileName = true, ssrFileName = false, integrity = false } = options
  const isIncluded = createPathFilter(options)
  /** What the build's outputs have listed so far, by file, so that several outputs in one folder add up. */
  const listed = new Map<string, object>()
  let plugins: readonly Plugin[] = []

  return {
    name: 'web:manifest',
    buildStart(input) {
      plugins = input.plugins
      listed.clear()
    },
    generateBundle: {
      order: 'post',
      handler(output, bundle) {
        const settings = resolveFileSettings(options, plugins)
        const described: Described = {
          bundle,
          settings,
          needsOf: (chunk) => chunkNeeds(plugins, output, chunk),
          isInput: (source) => Boolean(this.getModuleInfo(resolvePath(settings.root, source))?.isEntry),
        }
        const write = (name: string, entries: [string, unknown][]): void => {
          const file = `${output.dir ?? output.file}/${name}`
          const own = entries.filter(([key]) => isIncluded(resolvePath(settings.root, key)))
          const all = [...Object.entries(listed.get(file) ?? {}), ...own].sort(([a], [b]) => (a < b ? -1 : +(a > b)))
          listed.set(file, Object.fromEntries(all))
          this.emitFile({ type: 'asset', fileName: name, source: `${JSON.stringify(listed.get(file), null, 2)}\n` })
        }
        if (fileName)
          write(fileName === true ? '.vite/manifest.json' : fileName, [...describeBundle(described, integrity)])
        if (ssrFileName)
          write(ssrFileName === true ? '.vite/ssr-manifest.json' : ssrFileName, [...describeModules(described)])
      },
    },
  }
}
