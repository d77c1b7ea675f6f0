// A page opens its socket only after it has begun to load, and misses what the server sends until then.
import type { IncomingMessage, ServerResponse } from 'node:http'
import type { HotPayload, ErrorPayload, Update } from '../../../shared/types/hot.ts'
import { toArray } from '../../../shared/utils/objects.ts'
import { requestQuery } from '../request.ts'

/** Ends a reload loop, as when a service worker keeps an old client, or a plugin sends an update for every load. */
const MAX_LATE_IN_A_ROW = 10

/**
 * Finds the pages that missed an update. Updates are counted; the client script carries the count at the time of its
 * page's request, and sends it back as `since` when it connects.
 */
export class MissedUpdates {
  readonly #kept = new Map<string, Update>()
  #changes = 0
  #changesAtLastPage: number | undefined
  #lateInARow = 0

  /** Takes note of what was sent to all pages. */
  noteMessage(payload: HotPayload): void {
    const isReplayed =
      payload.type === 'update' && payload.updates.length > 0 && payload.updates.every((update) => this.#isKept(update))
    if ((payload.type === 'update' || payload.type === 'full-reload') && !isReplayed) this.#changes++
  }

  /**
   * Keeps a plugin's update for the pages that connect later. UnoCSS sends some while a page loads, and a reload would only
   * start that over.
   */
  keep(update: Update): Update {
    this.#kept.set(`${update.path} ${update.acceptedPath}`, update)
    return update
  }

  #isKept(update: Update): boolean {
    return this.#kept.get(`${update.path} ${update.acceptedPath}`) === update
  }

  get kept(): Update[] {
    return [...this.#kept.values()]
  }

  /**
   * The count also goes with the page, in the one header that its scripts can read, so that tabs which load at once each
   * have their own.
   */
  notePageRequest(response: ServerResponse): void {
    this.#changesAtLastPage = this.#changes
    const others = toArray(response.getHeader('Server-Timing'))
    response.setHeader('Server-Timing', [...others, `web-updates;dur=${this.#changes}`].join(', '))
  }

  /**
   * The `since` for a client script: the count at the last page request, or the current one if another server sent it.
   */
  takeSince(): number {
    const since = this.#changesAtLastPage ?? this.#changes
    this.#changesAtLastPage = undefined
    return since
  }

  mustReload(upgrade: IncomingMessage): boolean {
    const since = requestQuery(upgrade).get('since')
    if (since === null) return false
    const isLate = Number(since) < this.#changes
    this.#lateInARow = isLate ? this.#lateInARow + 1 : 0
    return isLate && this.#lateInARow <= MAX_LATE_IN_A_ROW
  }
}

/** An error that open pages have seen is still kept this long, for a page that was loading. */
const LOADING_TIME_MS = 10_000

interface BufferedError {
  /** Takes note of what was sent to all pages. */
  note(payload: HotPayload, wasSeen: boolean): void
  take(): ErrorPayload | undefined
}

/** A page's modules can fail before its socket is open, so the last error waits for the next page that connects. */
export function createBufferedError(): BufferedError {
  let buffered: { payload: ErrorPayload; until: number } | undefined
  return {
    note(payload, wasSeen) {
      if (payload.type === 'error') buffered = { payload, until: wasSeen ? Date.now() + LOADING_TIME_MS : Infinity }
      else if (payload.type === 'update' || payload.type === 'full-reload') buffered = undefined
    },
    take() {
      const payload = buffered && Date.now() < buffered.until ? buffered.payload : undefined
      buffered = undefined
      return payload
    },
  }
}
