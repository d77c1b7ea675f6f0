import type { NormalizedOutputOptions } from 'rollup'
import { offersOf } from '../../shared/contracts.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import type { LicenseOptions } from './options.ts'
import { findLicenses, type License } from './packages.ts'

export function licenseBuild({ fileName = '.vite/license.md', root }: LicenseOptions): Plugin {
  // From `renderChunk`, which still sees the chunks that hold only stylesheets.
  const rendered = new WeakMap<NormalizedOutputOptions, string[]>()
  let plugins: readonly Plugin[] = []
  return {
    name: 'web:license',
    buildStart(input) {
      plugins = input.plugins
    },
    renderStart(output) {
      rendered.delete(output)
    },
    renderChunk(_code, chunk, output) {
      rendered.set(output, [...(rendered.get(output) ?? []), ...chunk.moduleIds])
    },
    generateBundle(output, bundle) {
      // A font or image that a stylesheet refers to is no module.
      const assets = Object.values(bundle).flatMap((file) => (file.type === 'asset' ? file.originalFileNames : []))
      const licenses = findLicenses([
        ...(rendered.get(output) ?? []),
        ...offersOf(plugins, 'bundledSources').flatMap((sourcesOf) => sourcesOf(output)),
        ...assets.map((name) => resolvePath(root, name)),
      ])
      const source = fileName.endsWith('.json') ? `${JSON.stringify(licenses, null, 2)}\n` : toMarkdown(licenses)
      this.emitFile({ type: 'asset', fileName, source })
    },
  }
}

function toMarkdown(licenses: License[]): string {
  const sections = licenses.map(
    ({ name, version, identifier, text }) =>
      `## ${name} - ${version}${identifier ? ` (${identifier})` : ''}\n${text ? `\n${text}\n` : ''}`,
  )
  const lead = licenses.length ? 'This build contains the packages below.' : 'This build contains no packages.'
  return ['# Licenses\n', `${lead}\n`, ...sections].join('\n')
}
