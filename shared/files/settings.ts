import { assetOptionsOf, offerOf, type WorkerScript } from '../contracts.ts'
import type { Plugin } from '../types/plugin.ts'
import { withoutUndefined } from '../utils/objects.ts'
import { resolvePath } from '../utils/paths.ts'
import { normalizeBase } from '../utils/urls.ts'
import type { FileOptions } from './options.ts'

export const DEFAULT_INLINE_LIMIT = 4096

type Optional = 'renderBuiltUrl'
export interface FileSettings
  extends Required<Omit<FileOptions, 'include' | 'exclude' | 'platform' | Optional>>, Pick<FileOptions, Optional> {
  /** Set in a worker's own build. */
  worker?: WorkerScript
}

/** A plugin's file options with their defaults. With the build's `plugins`, those of `assets()` fill the gaps. */
export function resolveFileSettings(own: FileOptions, plugins: readonly Pick<Plugin, 'api'>[] = []): FileSettings {
  const options: FileOptions = { ...assetOptionsOf(plugins), ...withoutUndefined(own) }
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
    worker: offerOf(plugins, 'workerScript'),
  }
}
