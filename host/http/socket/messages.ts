import type { CustomPayload, HotPayload, PingPayload } from '../../../shared/types/hot.ts'
import { attempt } from '../../../shared/utils/errors.ts'
import { isPlainObject } from '../../../shared/utils/objects.ts'

/** The size of the largest message that a page may send. */
export const MAX_MESSAGE_BYTES = 16 * 1024 * 1024

/** `send` takes a whole payload, or the name and data of a custom event. */
export const toPayload = (payload: HotPayload | string, data?: unknown): HotPayload =>
  typeof payload === 'string' ? { type: 'custom', event: payload, data } : payload

/** A message from a page, or nothing if it is malformed. */
export function parseMessage(text: string): CustomPayload | PingPayload | undefined {
  const message: unknown = attempt(() => JSON.parse(text))
  if (!isPlainObject(message)) return undefined
  const { type, event, data } = message
  if (type === 'ping') return { type }
  return type === 'custom' && typeof event === 'string' ? { type, event, data } : undefined
}
