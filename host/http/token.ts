import { timingSafeEqual } from 'node:crypto'
import type { IncomingMessage } from 'node:http'
import { requestQuery } from './request.ts'

/** Whether a request carries the secret that only pages which may read the server's scripts can know. */
export function hasToken(request: IncomingMessage, token: string): boolean {
  const given = Buffer.from(requestQuery(request).get('token') ?? '')
  const expected = Buffer.from(token)
  return given.length > 0 && given.length === expected.length && timingSafeEqual(given, expected)
}
