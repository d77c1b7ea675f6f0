import type { ServerResponse } from 'node:http'
import { mediaTypeOf } from '../../shared/files/media-type.ts'

export const SCRIPT_TYPE = 'text/javascript'

/** By the registry, `.ts` is a video format. */
const SCRIPT_FILE = /\.(?:[cm]?[jt]s|[jt]sx)$/i

export const contentTypeOf = async (file: string): Promise<string> =>
  SCRIPT_FILE.test(file) ? SCRIPT_TYPE : mediaTypeOf(file)

/** Sets the type of a response. A script is also closed to the `<script>` elements of other origins. */
export function setContentType(response: ServerResponse, type: string): void {
  response.setHeader('Content-Type', type)
  // Browsers send no Sec-Fetch headers to a plain-HTTP network address, but they obey this one there too.
  if (/(?:java|ecma)script/.test(type) && !response.hasHeader('Cross-Origin-Resource-Policy')) {
    response.setHeader('Cross-Origin-Resource-Policy', 'same-origin')
  }
}
