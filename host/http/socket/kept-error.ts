import type { ErrorPayload, HotPayload } from '../../../shared/types/hot.ts'

/** How long an error that open pages have seen still waits for one that was loading. */
const LOADING_TIME_MS = 10_000

export interface KeptError {
  /** Takes note of what was sent to all pages. */
  note(payload: HotPayload, wasSeen: boolean): void
  take(): ErrorPayload | undefined
}

/** A page's modules can fail before its socket is open, so the last error waits for the next page that connects. */
export function createKeptError(): KeptError {
  let kept: { payload: ErrorPayload; until: number } | undefined
  return {
    note(payload, wasSeen) {
      if (payload.type === 'error') kept = { payload, until: wasSeen ? Date.now() + LOADING_TIME_MS : Infinity }
      else if (payload.type === 'update' || payload.type === 'full-reload') kept = undefined
    },
    take() {
      const payload = kept && Date.now() < kept.until ? kept.payload : undefined
      kept = undefined
      return payload
    },
  }
}
