import type { Consumer } from '../../shared/bundler/common-options.ts'
import { DEFAULT_INLINE_LIMIT } from '../../shared/files/settings.ts'
import type { BuildOptions, ResolvedBuildOptions } from '../../shared/types/build-options.ts'
import { mergeConfig } from '../../shared/utils/merge-config.ts'
import { withoutUndefined } from '../../shared/utils/objects.ts'
import { DEFAULT_TARGET, listTargets, type Target } from '../../shared/utils/targets.ts'

/** Plugins read the target, and know no names for lists of browsers. */
function expandTarget(target: Target): Target {
  const list = listTargets(target)
  return list.length ? list : target
}

export function resolveBuildOptions(options: BuildOptions = {}, consumer: Consumer): ResolvedBuildOptions {
  const { polyfillModulePreload = true, modulePreload = true, ...own } = withoutUndefined(options)
  const isClient = consumer === 'client'
  const target = expandTarget(own.target ?? DEFAULT_TARGET)
  const minify = own.minify ?? isClient
  const rollupOptions = mergeConfig(
    own.rollupOptions ?? {},
    own.rolldownOptions === own.rollupOptions ? {} : (own.rolldownOptions ?? {}),
    false,
  )
  return {
    bundler: 'rollup',
    outDir: 'dist',
    assetsDir: 'assets',
    assetsInlineLimit: DEFAULT_INLINE_LIMIT,
    cssCodeSplit: !own.lib,
    cssMinify: !isClient || Boolean(minify),
    sourcemap: false,
    terserOptions: {},
    write: true,
    emptyOutDir: null,
    copyPublicDir: true,
    manifest: false,
    license: false,
    integrity: false,
    lib: false,
    ssr: !isClient,
    ssrManifest: false,
    ssrEmitAssets: false,
    emitAssets: isClient || Boolean(own.ssrEmitAssets),
    reportCompressedSize: true,
    chunkSizeWarningLimit: 500,
    watch: null,
    ...own,
    target,
    cssTarget: expandTarget(own.cssTarget ?? target),
    minify: minify === true ? 'oxc' : minify,
    modulePreload: modulePreload && {
      polyfill: polyfillModulePreload,
      ...(modulePreload === true ? {} : modulePreload),
    },
    commonjsOptions: { include: [/node_modules/], extensions: ['.js', '.cjs'], ...own.commonjsOptions },
    dynamicImportVarsOptions: { exclude: [/node_modules/], ...own.dynamicImportVarsOptions },
    rollupOptions,
    rolldownOptions: rollupOptions,
  }
}
