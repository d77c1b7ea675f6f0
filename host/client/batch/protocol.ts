// What the server's batches and the page's runtime agree on.

/** Below the base. */
export const BATCH_PATH = '@batch'
export const RUNTIME_PATH = '@batch/runtime'

/** How many modules one request may name as those that the page has. */
export const MOST_HAVE = 100

/** A module that the browser loads itself: an external URL, or a name in an import map. */
export type NativeImport = [specifier: string, attributes?: Record<string, string>]

export const keyOfNative = ([specifier, attributes]: NativeImport): string =>
  attributes ? `${specifier} ${JSON.stringify(attributes)}` : specifier
