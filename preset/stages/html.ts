import { scriptInputsOf } from '../../plugins/html/built-files.ts'
import { html } from '../../plugins/html/index.ts'
import { isOffered } from '../../shared/contracts.ts'
import { HTML_RULES } from '../../shared/options/html.ts'
import { MODULE_PRELOAD_RULES } from '../../shared/types/build-options.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { knownOptions } from '../../shared/utils/check-options.ts'
import type { Setup, Stage } from '../stage.ts'

export const htmlStage: Stage = ({ config, files, isWorker }) => {
  if (isWorker || config.consumer === 'server') return {}
  const { modulePreload, outDir, lib } = config.build
  const { pages, generate, ...own } = knownOptions(config.html ?? {}, HTML_RULES)
  const isLibraryBuild = lib && config.command === 'build'
  const [inline, ...rest] = html({
    ...files,
    ...own,
    pages: isLibraryBuild ? undefined : pages,
    // Whoever uses the preset has not asked for pages, and so needs no warning that there are none.
    generate: generate ?? [],
    modulePreload: knownOptions(modulePreload, MODULE_PRELOAD_RULES),
    outDir,
  })
  // A build emits pages before `enforce: 'post'` plugins read the bundle. In dev the nonce must cover what they add.
  return { first: [inline], [config.command === 'serve' ? 'last' : 'late']: rest }
}

/** The dev server needs a page to show scripts in, so a config of script inputs gets this feature without listing it. */
export function pagesForScripts({ config, listed, files }: Setup): Plugin[] {
  const isNeeded = config.command === 'serve' && config.consumer === 'client' && scriptInputsOf(config).length > 0
  return isNeeded && !isOffered(listed, 'handlesPages') ? html({ root: files.root }) : []
}
