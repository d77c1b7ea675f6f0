import type { OutputBundle, OutputChunk } from 'rollup'
import { chunksNamed, integrityOf, takesIntegrity } from '../../shared/chunks/bundle.ts'
import { chunkNeeds } from '../../shared/chunks/needs.ts'
import type { FileOptions } from '../../shared/files/options.ts'
import { outputUrl } from '../../shared/files/output-url.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import { PAGE_FILE } from '../../shared/html/pages.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { postOrder } from '../../shared/utils/post-order.ts'
import { addIntegrity, type HashedFile } from './page.ts'

/** The chunks that scripts can come to import, and the stylesheets that their lazy imports wait for. */
function filesLoadedBy(
  scripts: string[],
  bundle: OutputBundle,
  lazyStylesheetsOf: (chunk: OutputChunk) => readonly string[],
): Set<string> {
  const importsOf = (chunk: OutputChunk): OutputChunk[] =>
    chunksNamed(bundle, [...chunk.imports, ...chunk.dynamicImports])
  const entries = chunksNamed(bundle, scripts)
  const imported = postOrder(entries.flatMap(importsOf), importsOf)
  return new Set([...imported.map((chunk) => chunk.fileName), ...[...entries, ...imported].flatMap(lazyStylesheetsOf)])
}

export function integrityBuild(options: FileOptions): Plugin {
  let plugins: readonly Plugin[] = []
  return {
    name: 'web:integrity',
    buildStart(input) {
      plugins = input.plugins
    },
    // Last, when no plugin will change a file any more.
    generateBundle: {
      order: 'post',
      async handler(output, bundle) {
        const settings = resolveFileSettings(options, plugins)
        const files = Object.values(bundle)
        const hashes = files.filter(takesIntegrity).map((file) => ({ name: file.fileName, hash: integrityOf(file) }))
        for (const page of files) {
          // An HTML file that code imports by URL has a hashed name, so its bytes are fixed.
          if (page.type !== 'asset' || page.names.length || !PAGE_FILE.test(page.fileName)) continue
          const hashed = hashes.map((file): HashedFile => {
            const urls = (['html', 'js'] as const).flatMap((hostType) => {
              const result = outputUrl(
                { fileName: file.name, type: 'asset', hostId: page.fileName, hostType },
                settings,
              )
              return 'runtime' in result ? [] : Object.values(result)
            })
            return { ...file, urls: [...new Set(urls)] }
          })
          page.source = await addIntegrity(Buffer.from(page.source).toString(), page.fileName, hashed, (entries) =>
            filesLoadedBy(entries, bundle, (chunk) => chunkNeeds(plugins, output, chunk).lazyStylesheets),
          )
        }
      },
    },
  }
}
