import { writeFileSync } from 'node:fs'
import type { NormalizedOutputOptions } from 'rollup'
import { outputKey } from '../../shared/bundler/outputs.ts'
import { outputFolder } from '../../shared/files/output-url.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { createPathFilter } from '../../shared/utils/filter.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import { describeBundle, describeModules, finishedOutput } from './entries.ts'
import type { ManifestOptions } from './options.ts'

type Entries = Map<string, unknown>

const choose = (name: boolean | string, fallback: string): string | false => (name === true ? fallback : name)

function serialize(parts: Iterable<Entries>): string {
  const all = new Map([...parts].flatMap((entries) => [...entries]))
  const sorted = [...all.keys()].sort().map((key) => [key, all.get(key)])
  return `${JSON.stringify(Object.fromEntries(sorted), null, 2)}\n`
}

export function manifestBuild(options: ManifestOptions): Plugin {
  const fileName = choose(options.fileName ?? true, '.vite/manifest.json')
  const ssrFileName = choose(options.ssrFileName ?? false, '.vite/ssr-manifest.json')
  const names = [fileName, ssrFileName].filter((name) => name !== false)
  const isIncluded = createPathFilter(options)
  /** By manifest file, what each output lists in it. Several outputs into one folder add up, and the later one wins. */
  const listed = new Map<string, Map<string, Entries>>()
  const pathOf = (output: NormalizedOutputOptions, name: string): string => resolvePath(outputFolder(output), name)
  let plugins: readonly Plugin[] = []

  return {
    name: 'web:manifest',
    buildStart(input) {
      plugins = input.plugins
    },
    renderStart(output) {
      for (const path of names.map((name) => pathOf(output, name))) {
        listed.set(path, (listed.get(path) ?? new Map()).set(outputKey(output), new Map()))
      }
    },
    generateBundle: {
      order: 'post',
      handler(output, bundle) {
        const finished = finishedOutput(this, options, plugins, output, bundle)
        const { settings } = finished
        const emit = (name: string, entries: Entries): void => {
          const own = new Map([...entries].filter(([key]) => isIncluded(resolvePath(settings.root, key))))
          const parts = listed.get(pathOf(output, name))!.set(outputKey(output), own)
          this.emitFile({ type: 'asset', fileName: name, source: serialize(parts.values()) })
        }
        if (fileName) emit(fileName, describeBundle(finished, options.integrity ?? false))
        if (ssrFileName) emit(ssrFileName, describeModules(finished))
      },
    },
    // Rollup writes outputs at the same time, so their copies of a shared manifest can cross.
    writeBundle(output, bundle) {
      for (const name of names.filter((each) => each in bundle)) {
        const parts = listed.get(pathOf(output, name))!
        if (parts.size > 1) writeFileSync(pathOf(output, name), serialize(parts.values()))
      }
    },
  }
}
