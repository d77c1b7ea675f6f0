import { BATCH_PATH, RUNTIME_PATH } from '../../client/batch/protocol.ts'

export const runtimeUrl = (base: string): string => base + RUNTIME_PATH

/** Slashes stay as they are, so that the URL can be read in a stack trace and in the network panel. */
export const batchUrl = (base: string, parameters: Record<string, string | number>): string =>
  `${base}${BATCH_PATH}?${new URLSearchParams(parameters as Record<string, string>).toString().replaceAll('%2F', '/')}`
