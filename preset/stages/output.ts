import { integrity } from '../../plugins/integrity/index.ts'
import { license } from '../../plugins/license/index.ts'
import { manifest } from '../../plugins/manifest/index.ts'
import { minify } from '../../plugins/minify/index.ts'
import { outDir } from '../../plugins/out-dir/index.ts'
import { preload } from '../../plugins/preload/index.ts'
import { sizeReport } from '../../plugins/size-report/index.ts'
import { isOffered } from '../../shared/contracts.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { toArray, withoutUndefined } from '../../shared/utils/objects.ts'
import { resolvePath } from '../../shared/utils/paths.ts'
import type { Setup, Stage } from '../stage.ts'

export const outputStage: Stage = (setup) => {
  const { config, files, isWorker } = setup
  if (isWorker) return { last: [minifyPlugin(setup)] }
  const { build, root } = config
  const { manifest: fileName, ssrManifest: ssrFileName } = build
  const [lateOutputs, drafts, ...folder] = build.write ? outDirPlugins(setup) : []
  const last = [
    preloadPlugin(setup),
    minifyPlugin(setup),
    build.license && license({ root, fileName: build.license === true ? undefined : build.license.fileName }),
    build.integrity && config.consumer === 'client' && integrity(files),
    (fileName || ssrFileName) && manifest({ ...files, fileName, ssrFileName, integrity: build.integrity }),
    ...folder,
    config.logLevel !== 'silent' && sizeReportPlugin(setup),
  ]
  return { first: drafts ? [lateOutputs, drafts] : [], last: last.filter((plugin) => typeof plugin === 'object') }
}

function preloadPlugin({ config: { build }, files }: Setup): Plugin {
  const { resolveDependencies } = build.modulePreload || {}
  return preload({
    ...files,
    library: Boolean(build.lib),
    modulePreload: Boolean(build.modulePreload),
    resolveDependencies,
  })
}

/** The `esbuild` options that only esbuild can honour when it minifies. */
const ESBUILD_ONLY = /^(?:minify\w*|mangle\w+|reserveProps|supported|lineLimit|ignoreAnnotations|treeShaking)$/

function minifyPlugin({ config, common, isWorker, listed }: Setup): Plugin {
  const { build } = config
  const { drop, pure, keepNames, legalComments, ...rest }: Record<string, any> = config.esbuild || {}
  const stated = Object.entries(withoutUndefined(rest))
  const needsEsbuild = stated.some(
    ([name, value]) => ESBUILD_ONLY.test(name) || (name === 'charset' && value === 'ascii'),
  )
  const { jsx } = build.rollupOptions
  // JSX that is kept goes to a later compiler, which also minifies it.
  if (((typeof jsx === 'object' ? (jsx.mode ?? jsx.preset) : jsx) || '').startsWith('preserve')) {
    return minify({ ...common, minifier: false, target: false })
  }
  return minify({
    ...common,
    minifier: build.minify === 'oxc' && needsEsbuild ? 'esbuild' : build.minify,
    target: build.target,
    // Where the config never spoke of a library, a listed `minify()` does what it does alone.
    library: Boolean(build.lib) && !isWorker && !(config.isScriptBuild && isOffered(listed, 'minifies')),
    drop,
    pure,
    keepNames,
    legalComments: legalComments === 'linked' || legalComments === 'external' ? 'eof' : legalComments,
    esbuildOptions: Object.fromEntries(stated.filter(([name]) => ESBUILD_ONLY.test(name) || name === 'charset')),
    terserOptions: build.terserOptions,
  })
}

function outDirPlugins({ config, files, configLoadedAt }: Setup): Plugin[] {
  const { build, root } = config
  const formats = build.lib && !config.isScriptBuild ? (build.lib.formats?.length ?? 2) : 1
  return outDir({
    root,
    publicDir: files.publicDir ?? false,
    copiesPublicDir: build.copyPublicDir,
    empty: build.emptyOutDir,
    otherFolders: Object.values(config.environments).map((other) => resolvePath(root, other.build.outDir)),
    isRollupConfig: config.isRollupConfig,
    configFile: config.configFile,
    configDependencies: config.configFileDependencies,
    configLoadedAt,
    outputs: Math.max(formats, toArray(build.rollupOptions.output).length),
  })
}

function sizeReportPlugin({ config, common }: Setup): Plugin {
  const { build, logger, logLevel = 'info' } = config
  const isForBrowsers = config.consumer === 'client'
  return sizeReport({
    ...common,
    compressedSize: build.reportCompressedSize && isForBrowsers && logLevel === 'info',
    chunkSizeWarningLimit: isForBrowsers && build.minify && !build.lib ? build.chunkSizeWarningLimit : Infinity,
    logger,
  })
}
