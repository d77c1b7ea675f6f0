const DECODE = `(text) => {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text)
  const binary = atob(text), bytes = new Uint8Array(binary.length)
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index)
  return bytes
}`

/** An expression that gives these bytes as a `Uint8Array`, in a page, a worker and Node. */
export const bytesCode = (content: Buffer): string => `/*#__PURE__*/ (${DECODE})("${content.toString('base64')}")`
