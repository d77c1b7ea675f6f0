import { writeFileSync } from 'node:fs'
import type { NormalizedOutputOptions, OutputBundle, PluginContext } from 'rollup'
import { outputKey } from '../../shared/bundler/outputs.ts'
import type { Offers } from '../../shared/contracts.ts'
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
  const drafts = new WeakMap<NormalizedOutputOptions, Map<string, string>>()

  function write(context: PluginContext, output: NormalizedOutputOptions, bundle: OutputBundle): Map<string, string> {
    const drafted = drafts.get(output)
    const written = new Map<string, string>()
    const finished = finishedOutput(context, options, plugins, output, bundle)
    const { settings } = finished
    const emit = (name: string, entries: Entries): void => {
      const own = new Map([...entries].filter(([key]) => isIncluded(resolvePath(settings.root, key))))
      const parts = listed.get(pathOf(output, name))!.set(outputKey(output), own)
      const source = serialize(parts.values())
      const file = bundle[name]
      if (!drafted) context.emitFile({ type: 'asset', fileName: name, source })
      // What a plugin has made of the draft stands, and so does its removal.
      else if (file?.type === 'asset' && file.source === drafted.get(name)) file.source = source
      written.set(name, source)
    }
    if (fileName) emit(fileName, describeBundle(finished, options.integrity ?? false))
    if (ssrFileName) emit(ssrFileName, describeModules(finished))
    return written
  }

  return {
    name: 'web:manifest',
    api: {
      draftManifest: (context, output, bundle) => void drafts.set(output, write(context, output, bundle)),
    } satisfies Offers,
    buildStart(input) {
      plugins = input.plugins
    },
    renderStart(output) {
      drafts.delete(output)
      for (const path of names.map((name) => pathOf(output, name))) {
        listed.set(path, (listed.get(path) ?? new Map()).set(outputKey(output), new Map()))
      }
    },
    generateBundle: {
      order: 'post',
      handler(output, bundle) {
        write(this, output, bundle)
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
