import type { PluginContext } from 'rollup'
import { CSS_EXTENSIONS } from '../../../shared/bundler/ids.ts'
import { globFiles } from '../../../shared/files/glob.ts'
import type { Plugin } from '../../../shared/types/plugin.ts'
import { readStyle } from '../compile/read.ts'
import type { Instance } from '../instance.ts'
import { isStyleFile, requestForFile } from '../request.ts'
import type { StyleSources } from '../sources.ts'
import { removeDeclarations, writeDeclarations } from './declarations.ts'

/** The dev server compiles only what a page asks for, but an editor needs the types of every CSS module. */
export function keepDeclarationsCurrent({ hasPatterns, isModuleFile }: Instance, sources: StyleSources): Plugin {
  // A Sass partial is a part of a module, whatever pattern it matches.
  const isDeclared = (file: string): boolean =>
    requestForFile(file).isModule || (isStyleFile(file) && isModuleFile(file) && !/\/_[^/]*\.s[ac]ss$/.test(file))

  async function declare(context: PluginContext, file: string): Promise<void> {
    try {
      const { exports } = await sources
        .compilerOf(context)
        .compile(readStyle(file), { ...requestForFile(file), isModule: true })
      writeDeclarations(file, exports!)
    } catch {
      // A broken file keeps its last types. Its error is shown when a page imports it.
    }
  }

  return {
    name: 'web:css-declarations',
    async buildStart() {
      const pattern = `**/*${hasPatterns ? '' : '.module'}.{${CSS_EXTENSIONS}}`
      const files = globFiles({ include: [{ folder: sources.compilerOf(this).settings.root, pattern }] })
      await Promise.all(files.filter(isDeclared).map((file) => declare(this, file)))
    },
    async watchChange(file, { event }) {
      if (!isDeclared(file)) return
      if (event === 'delete') removeDeclarations(file)
      else await declare(this, file)
    },
  }
}
