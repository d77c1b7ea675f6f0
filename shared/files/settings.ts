import { findFeature } from '../feature.ts'
import { withoutUndefined } from '../objects.ts'
import type { FileOptions } from '../options/files.ts'
import { resolvePath } from '../paths.ts'
import type { Plugin } from '../types/plugin.ts'
import { normalizeBase } from '../urls.ts'

export const DEFAULT_INLINE_LIMIT = 4096

type Optional = 'renderBuiltUrl'
export type FileSettings = Required<Omit<FileOptions, 'include' | 'exclude' | Optional>> & Pick<FileOptions, Optional>

/** A plugin's file options with their defaults. With the build's `plugins`, those of `assets()` fill the gaps. */
export function resolveFileSettings(own: FileOptions, plugins: readonly Pick<Plugin, 'api'>[] = []): FileSettings {
  const options: FileOptions = { ...findFeature(plugins, 'assets')?.options, ...withoutUndefined(own) }
  const root = resolvePath(options.root ?? '.')
  return {
    root,
    base: normalizeBase(options.base ?? './'),
    publicDir: options.publicDir ? resolvePath(root, options.publicDir) : false,
    inlineLimit: options.inlineLimit ?? DEFAULT_INLINE_LIMIT,
    svgo: options.svgo ?? false,
    emitAssets: options.emitAssets ?? true,
    renderBuiltUrl: options.renderBuiltUrl,
    origin: options.origin ?? '',
    library: options.library ?? false,
    consumer: options.consumer ?? 'client',
    sourcemap: options.sourcemap ?? true,
  }
}
