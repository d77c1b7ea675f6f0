// What the server's batches and the page's runtime agree on.
import type { ModuleShape } from '../../runner/linker/definition.ts'

/** Below the base. */
export const BATCH_PATH = '@batch'
export const RUNTIME_PATH = '@batch/runtime'
/** Holds the one `import()` with options, which is a syntax error in Firefox before 138. */
export const IMPORT_WITH_PATH = '@batch/import-with'

/** The path ends like that of the module at `url`, for service workers that tell scripts from API calls by the path. */
export const batchPathOf = (url: string): string => BATCH_PATH + url.split(/[?#]/)[0]

/** How many modules one request may name as those that the page has. */
export const MAX_KNOWN_MODULES = 100

/** A module that the browser loads itself: an external URL, or a name in an import map. */
export type NativeImport = [specifier: string, attributes?: Record<string, string>]

/** What a batch says of a module, besides its function. `natives` has an entry for each of `shape.requests`. */
export type Description = [url: string, shape: ModuleShape, natives?: (NativeImport | null)[]]

export const keyOfNative = ([specifier, attributes]: NativeImport): string =>
  attributes ? `${specifier} ${JSON.stringify(attributes)}` : specifier

/** The lines of a batch above its first function. */
export const HEAD_LINES = 2

export const countLines = (code: string): number => code.split(/\r\n|[\n\r\u2028\u2029]/).length
