import { MODULE_PRELOAD_RULES } from '../../../shared/options/build.ts'
import { knownOptions } from '../../../shared/options/check.ts'
import { HTML_RULES } from '../../../shared/options/html.ts'
import { html } from '../../html/index.ts'
import type { Stage } from '../stage.ts'

export const htmlStage: Stage = ({ config, files, isWorker }) => {
  if (isWorker || config.consumer === 'server') return {}
  const { modulePreload, outDir, lib } = config.build
  const { cspNonce, additionalAssetSources, pages, criticalCss } = knownOptions(config.html ?? {}, HTML_RULES)
  const isLibraryBuild = lib && config.command === 'build'
  const [inline, ...rest] = html({
    ...files,
    cspNonce,
    additionalAssetSources,
    pages: isLibraryBuild ? undefined : pages,
    criticalCss,
    modulePreload: knownOptions(modulePreload, MODULE_PRELOAD_RULES),
    outDir,
  })
  // A build emits pages before `enforce: 'post'` plugins read the bundle. In dev the nonce must cover what they add.
  return { first: [inline], [config.command === 'serve' ? 'last' : 'late']: rest }
}
