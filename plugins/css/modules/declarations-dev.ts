import { globFiles } from '../../../shared/glob.ts'
import { CSS_EXTENSIONS } from '../../../shared/ids.ts'
import type { Plugin } from '../../../shared/types/plugin.ts'
import { readStyle } from '../compile/read.ts'
import { requestForFile } from '../request.ts'
import type { StyleSources } from '../sources.ts'
import { removeDeclarations, writeDeclarations } from './declarations.ts'

/** The dev server compiles only what a page asks for, but an editor needs the types of every CSS module. */
export function keepDeclarationsCurrent(sources: StyleSources): Plugin {
  async function declare(file: string): Promise<void> {
    try {
      const { exports } = await sources.compiler.compile(readStyle(file), requestForFile(file))
      writeDeclarations(file, exports!)
    } catch {
      // A broken file keeps its last types. Its error is shown when a page imports it.
    }
  }

  return {
    name: 'web:css-declarations',
    async buildStart() {
      const include = [{ folder: sources.compiler.settings.root, pattern: `**/*.module.{${CSS_EXTENSIONS}}` }]
      await Promise.all(globFiles({ include }).map(declare))
    },
    async watchChange(file, { event }) {
      if (!requestForFile(file).isModule) return
      if (event === 'delete') removeDeclarations(file)
      else await declare(file)
    },
  }
}
