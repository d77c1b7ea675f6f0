import { mediaTypeOf } from './media-type.ts'

/** A data URL that is safe in any `url()`, quoted or not. */
export const toDataUrl = async (file: string, content: Buffer): Promise<string> =>
  `data:${await mediaTypeOf(file)};base64,${content.toString('base64')}`
