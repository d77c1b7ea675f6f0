import { existsSync } from 'node:fs'
import type { PluginContext } from 'rollup'
import { bundlerOf } from '../../shared/bundler/bundler.ts'
import type { Offers } from '../../shared/contracts.ts'
import { watchSource } from '../../shared/files/files-read.ts'
import { trackGlobsInBuild } from '../../shared/files/glob-tracking.ts'
import { isLfsPointer } from '../../shared/files/inline.ts'
import { outputFolder } from '../../shared/files/output-url.ts'
import { createFileReferences } from '../../shared/files/references.ts'
import { resolveFileSettings } from '../../shared/files/settings.ts'
import type { Plugin } from '../../shared/types/plugin.ts'
import { problem } from '../../shared/utils/errors.ts'
import { isInside } from '../../shared/utils/paths.ts'
import { assetHooks } from './hooks.ts'
import type { AssetsOptions } from './options.ts'
import { copyPublicFolder, createReachTest, removeEmptyEntries } from './output.ts'

const lfsPointer = (file: string): Error =>
  problem({
    code: 'GIT_LFS_POINTER',
    file,
    cause: 'The file is a Git LFS pointer, not the real content.',
    remedy: 'Run `git lfs pull`, and build again.',
  })

const isInput = (context: PluginContext, id: string): boolean => Boolean(context.getModuleInfo(id)?.isEntry)

export function assetsBuild(options: AssetsOptions): Plugin {
  let settings = resolveFileSettings(options)
  let plugins: readonly Plugin[] = []
  const references = createFileReferences('asset', () => settings)
  const tracker = trackGlobsInBuild()
  /** The modules that stand for a file of the output. `load` runs in every build, so this misses no cached module. */
  const fileModules = new Map<string, string>()
  /**
   * Rollup watches each asset's `originalFileName`, but learns it only as it writes. So it would drop them all in every
   * rebuild, which makes its watcher slow for all files.
   */
  const originalNames = new Set<string>()
  const publicDir = options.copyPublicDir !== false && settings.publicDir

  return {
    name: 'web:assets',
    ...tracker.hooks,
    ...references.hooks,
    api: {
      ...references.hooks.api,
      yieldsTo: ['url', 'image'],
      publicFolder: settings.publicDir ? { path: settings.publicDir, isCopied: Boolean(publicDir) } : undefined,
    } satisfies Offers,
    ...assetHooks(options, {
      settings,
      plugins: () => plugins,
      onRead: watchSource,
      isInput,
      urlWriter: { ...references, tracker },
      async importedUrl(context, use, id) {
        if (use.isPublic) return references.urlCode(context, use)
        // A file that is an input of the build is written, however small it is.
        const inline = use.inline ?? (isInput(context, id) ? false : undefined)
        const { content, dataUrl } = await references.prepare(context, use.file, inline)
        if (isLfsPointer(content)) context.warn(lfsPointer(use.file))
        if (!dataUrl) fileModules.set(id, use.file)
        return references.urlCode(context, { ...use, inline })
      },
    }),
    buildStart(input) {
      plugins = input.plugins
      settings = resolveFileSettings(options, plugins)
      references.reset()
      fileModules.clear()
      for (const name of originalNames) this.addWatchFile(name)
      originalNames.clear()
    },
    renderStart(output) {
      if (!publicDir || !this.meta.watchMode || settings.worker || !existsSync(publicDir)) return
      if (!isInside(publicDir, outputFolder(output))) this.addWatchFile(publicDir)
    },
    generateBundle: {
      order: 'pre',
      async handler(output, bundle) {
        references.finish(output, bundle)
        if (!fileModules.size || !settings.emitAssets) return
        const isReached = createReachTest(this, bundle)
        for (const id of [...fileModules.keys()].sort()) {
          if (isReached(id)) await references.emit(this, fileModules.get(id)!)
        }
        removeEmptyEntries(bundle, (id) => fileModules.has(id))
      },
    },
    writeBundle: {
      order: 'pre',
      sequential: true,
      async handler(output, bundle) {
        for (const file of this.meta.watchMode && bundlerOf(this).cachesModules ? Object.values(bundle) : []) {
          if (file.type === 'asset') for (const name of file.originalFileNames) originalNames.add(name)
        }
        if (publicDir) await copyPublicFolder(publicDir, output, bundle)
      },
    },
  }
}
